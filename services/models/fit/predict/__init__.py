"""`fit.predict`: predictions of a stored regression for new rows."""
