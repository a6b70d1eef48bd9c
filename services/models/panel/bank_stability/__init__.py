"""`panel.bank_stability`: Z-scores and a composite index of soundness."""
