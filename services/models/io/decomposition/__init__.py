"""Structural decomposition of the change between two tables."""
