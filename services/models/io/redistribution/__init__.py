"""Transfers of income between groups of households."""
