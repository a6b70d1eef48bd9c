"""Estimating the parameters of a model file."""
