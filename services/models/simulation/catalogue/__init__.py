"""The catalogue entries of the simulation models."""

from services.models.simulation.catalogue import housing, interbank, monetary

MODELS = (housing.MODEL, interbank.MODEL, monetary.MODEL)
