"""A result envelope as something for people to read."""
