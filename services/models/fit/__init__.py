"""After a fit: tests and predictions from a stored result, which is not estimated again."""
