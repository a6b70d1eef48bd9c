"""`data.prepare`: joins, aggregates and reshapes tables."""
