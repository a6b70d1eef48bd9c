"""Business cycle accounting."""
