"""The catalogue entries of the volatility models."""

from services.models.volatility.catalogue.breaks import BREAKS
from services.models.volatility.catalogue.garch import GARCH
from services.models.volatility.catalogue.multivariate import MULTIVARIATE

MODELS = (GARCH, BREAKS, MULTIVARIATE)
