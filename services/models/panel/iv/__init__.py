"""`panel.iv`: instrumental variables with absorbed effects."""
