"""The standard model of a small open economy."""
