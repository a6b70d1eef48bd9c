"""`series.bvar`: a Bayesian VAR with the Minnesota prior."""
