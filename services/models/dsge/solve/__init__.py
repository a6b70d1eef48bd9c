"""`dsge.solve`: the solution of a model file."""
