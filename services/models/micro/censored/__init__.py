"""`micro.censored`: the tobit, and Heckman's model of selection."""
