"""Models of individuals, households and firms: choices, censored outcomes and quantiles."""
