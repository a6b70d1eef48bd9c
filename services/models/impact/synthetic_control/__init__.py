"""`impact.synthetic_control`: one treated entity against a weighted mean of others."""
