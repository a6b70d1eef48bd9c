"""Specs of the mathematical programmes."""
