"""Bytes to a typed table, with a report of what was assumed."""
