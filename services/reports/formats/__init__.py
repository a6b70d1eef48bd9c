"""A module for each format. In all of them a caller's text stays text."""
