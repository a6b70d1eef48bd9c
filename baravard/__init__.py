"""Baravard: econometric and equilibrium models as jobs over HTTP."""
