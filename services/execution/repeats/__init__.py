"""`repeat`: which runs there are, running them, and what their results show together."""
