"""The specs of the input-output models."""
