"""The almost ideal demand system."""
