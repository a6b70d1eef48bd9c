"""`series.local_projections`: impulse responses from a regression at each horizon."""
