"""`series.accuracy`: the track record of forecasts."""
