"""The specs of the models of regional structure."""
