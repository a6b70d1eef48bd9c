"""Compiled kernels, optimization, derivatives, filtering, balancing and quantiles."""
