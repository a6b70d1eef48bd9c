"""`series.unit_root`: tests for a unit root in a series."""
