"""Poverty, inequality and targeting, from the rows of a survey."""
