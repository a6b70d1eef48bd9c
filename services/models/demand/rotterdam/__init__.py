"""The Rotterdam model."""
