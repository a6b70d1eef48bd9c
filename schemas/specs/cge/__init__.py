"""The specs of the general equilibrium models."""
