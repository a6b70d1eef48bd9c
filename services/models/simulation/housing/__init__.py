"""An agent-based housing market: households and houses as records, under compiled rules."""
