"""A family of one model, which misbehaves to order."""
