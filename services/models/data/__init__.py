"""Models that reshape data and estimate nothing."""
