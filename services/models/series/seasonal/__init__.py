"""`series.seasonal`: seasonal adjustment by STL or X-11."""
