"""The catalogue entries of the general equilibrium models."""

from services.models.cge.catalogue.standard import STANDARD
from services.models.cge.catalogue.two_region import TWO_REGION

MODELS = (STANDARD, TWO_REGION)
