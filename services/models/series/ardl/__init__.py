"""`series.ardl`: autoregressive distributed lags, with the bounds test."""
