"""Economic complexity and the product space."""
