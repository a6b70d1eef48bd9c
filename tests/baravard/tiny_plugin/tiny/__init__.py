"""A package that adds one model to Baravard."""
