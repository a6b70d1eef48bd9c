"""`series.arima`: regression with seasonal ARIMA errors."""
