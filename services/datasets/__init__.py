"""Datasets: making their versions, and reading them."""
