"""Perturbation of orders 2 and 3."""
