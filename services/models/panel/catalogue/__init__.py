"""The catalogue entries of the panel models."""

from services.models.panel.catalogue.bank_stability import BANK_STABILITY
from services.models.panel.catalogue.causality import CAUSALITY
from services.models.panel.catalogue.cointegration import COINTEGRATION
from services.models.panel.catalogue.gmm import GMM
from services.models.panel.catalogue.poisson import POISSON
from services.models.panel.catalogue.pstr import PSTR
from services.models.panel.catalogue.regression import REGRESSION
from services.models.panel.catalogue.unit_root import UNIT_ROOT
from services.models.panel.catalogue.var import VAR

MODELS = (REGRESSION, POISSON, GMM, VAR, PSTR, UNIT_ROOT, COINTEGRATION, CAUSALITY, BANK_STABILITY)
