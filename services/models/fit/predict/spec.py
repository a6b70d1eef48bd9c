"""The spec of `fit.predict`."""

from schemas.specs.base import Spec
from schemas.specs.fields import Confidence
from schemas.specs.time import Time


class PredictSpec(Spec):
    """Predictions for new rows. The terms, the entity and the time column are those of the fit."""

    start: Time | None = None
    """The first period to predict. Earlier rows only supply lags."""
    end: Time | None = None
    """The last period to predict."""
    confidence: Confidence = 0.95
