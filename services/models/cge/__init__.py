"""Computable general equilibrium."""
