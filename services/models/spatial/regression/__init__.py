"""`spatial.regression`: spatial lags and errors, by maximum likelihood."""
