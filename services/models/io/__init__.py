"""Input-output analysis."""
