"""The catalogue entries of the welfare models."""

from services.models.welfare.catalogue.inequality import INEQUALITY, MULTIDIMENSIONAL_GINI
from services.models.welfare.catalogue.poverty import MPI, POVERTY
from services.models.welfare.catalogue.targeting import TARGETING

MODELS = (POVERTY, MPI, INEQUALITY, MULTIDIMENSIONAL_GINI, TARGETING)
