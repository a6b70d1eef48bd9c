"""The specs of the DSGE models."""
