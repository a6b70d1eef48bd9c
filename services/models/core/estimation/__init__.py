"""Least squares, effects, covariances, inference, resampling and responses."""
