"""`impact.did`: differences in differences and event studies."""
