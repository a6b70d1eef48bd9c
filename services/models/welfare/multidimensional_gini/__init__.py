"""The inequality of several attributes together."""
