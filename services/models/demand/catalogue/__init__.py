"""The catalogue entries of the demand systems."""

from services.models.demand.catalogue.aids import AIDS
from services.models.demand.catalogue.rotterdam import ROTTERDAM
from services.models.demand.catalogue.sur import SUR

MODELS = (SUR, AIDS, ROTTERDAM)
