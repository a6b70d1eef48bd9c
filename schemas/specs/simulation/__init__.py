"""Specs of the simulation models."""
