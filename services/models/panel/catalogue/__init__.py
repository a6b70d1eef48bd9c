"""The catalogue entries of the panel models."""

from services.models.panel.catalogue.bank_stability import BANK_STABILITY
from services.models.panel.catalogue.gmm import GMM
from services.models.panel.catalogue.poisson import POISSON
from services.models.panel.catalogue.regression import REGRESSION

MODELS = (REGRESSION, POISSON, GMM, BANK_STABILITY)
