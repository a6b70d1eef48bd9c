"""Specs of the panel models."""
