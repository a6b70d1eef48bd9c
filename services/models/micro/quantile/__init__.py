"""`micro.quantile`: quantile regression."""
