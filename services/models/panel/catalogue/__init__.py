"""The catalogue entries of the panel models."""

from services.models.panel.catalogue.gmm import GMM
from services.models.panel.catalogue.regression import REGRESSION

MODELS = (REGRESSION, GMM)
