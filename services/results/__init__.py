"""Results: reading them, and exporting them."""
