"""The one renderer of the figures that results declare."""
