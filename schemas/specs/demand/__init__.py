"""Specs of the demand systems."""
