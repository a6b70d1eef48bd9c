"""Multivariate GARCH models."""
