"""Mathematical programmes."""
