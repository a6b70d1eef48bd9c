"""A package that adds one model, which misbehaves to order."""
