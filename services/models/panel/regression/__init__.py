"""`panel.regression`: pooled, fixed, random, between and first-difference least squares."""
