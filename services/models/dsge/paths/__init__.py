"""Paths in levels: perfect foresight, occasionally binding constraints and forecasts."""
