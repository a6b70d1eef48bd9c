"""`series.describe`: moments and autocorrelations of series."""
