"""The catalogue entries of the DSGE models."""

from services.models.dsge.catalogue.estimate import ESTIMATE
from services.models.dsge.catalogue.solve import SOLVE
from services.models.dsge.catalogue.wedges import WEDGES

MODELS = (SOLVE, ESTIMATE, WEDGES)
