"""The contracts: what callers send and what they get back. Nothing here imports the numerics."""
