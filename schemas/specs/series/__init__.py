"""The specs of the time-series models."""
