"""The specs of the volatility models."""
