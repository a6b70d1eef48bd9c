"""Specs of the spatial models."""
