"""`series.nowcast`: a dynamic factor model of monthly and quarterly series, and its news."""
