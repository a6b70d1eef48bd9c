"""Volatility: GARCH models, jumps and breaks, and spillovers between markets."""
