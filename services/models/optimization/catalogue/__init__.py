"""The catalogue entries of the mathematical programmes."""

from services.models.optimization.catalogue.supply_chain import SUPPLY_CHAIN

MODELS = (SUPPLY_CHAIN,)
