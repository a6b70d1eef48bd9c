"""The spec of `series.local_projections`."""

from typing import Self

from pydantic import model_validator

from schemas.specs.fields import Confidence, Horizon, Lags, Term
from schemas.specs.time import TimeSpec
from schemas.terms import parse_term
from services.models.series.equation_spec import Bandwidth, Regressors
from services.models.series.specs import Variables


class LocalProjectionsSpec(TimeSpec):
    """Regressions of later values of some series on a shock and controls."""

    variables: Variables
    """The series that respond."""
    shock: Term
    """What moves. It may be one of `variables`."""
    x: Regressors = []
    """Controls dated like the shock, such as the variables that cannot respond on impact."""
    lags: Lags = 4
    """The lags of the variables and of the shock among the controls."""
    horizon: Horizon = 10
    """The last horizon."""
    bandwidth: Bandwidth | None = None
    """The lags in the Newey-West errors. Default: the horizon plus 1."""
    confidence: Confidence = 0.95

    @model_validator(mode="after")
    def _check(self) -> Self:
        if parse_term(self.shock) in map(parse_term, self.x):
            raise ValueError("`shock` cannot be among its own controls `x`")
        return self
