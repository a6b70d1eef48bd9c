"""Simulated economies and markets, run many times on common random numbers."""
