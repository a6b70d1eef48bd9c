"""`series.regression`: least squares, breaks and cointegrating regressions for one series."""
