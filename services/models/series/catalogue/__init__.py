"""The catalogue entries of the time-series models."""

from services.models.series.catalogue.describe import DESCRIBE
from services.models.series.catalogue.unit_root import UNIT_ROOT
from services.models.series.catalogue.var import VAR
from services.models.series.catalogue.vecm import VECM

MODELS = (DESCRIBE, UNIT_ROOT, VAR, VECM)
