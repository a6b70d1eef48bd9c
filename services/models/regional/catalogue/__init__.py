"""The catalogue entries of the models of regional structure."""

from services.models.regional.catalogue.complexity import COMPLEXITY
from services.models.regional.catalogue.shift_share import SHIFT_SHARE

MODELS = (SHIFT_SHARE, COMPLEXITY)
