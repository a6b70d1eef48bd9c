"""`panel.poisson`: pseudo-maximum likelihood with absorbed effects."""
