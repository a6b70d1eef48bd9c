"""Spatial econometrics: autocorrelation, and regressions on cross-sections and panels."""
