"""Dynamic stochastic general equilibrium models."""
