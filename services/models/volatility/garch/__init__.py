"""Univariate GARCH models."""
