"""The catalogue entries of the spatial models."""

from services.models.spatial.catalogue.autocorrelation import AUTOCORRELATION
from services.models.spatial.catalogue.regression import REGRESSION

MODELS = (AUTOCORRELATION, REGRESSION)
