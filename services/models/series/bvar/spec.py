"""The spec of `series.bvar`."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from schemas.limits import Limits
from schemas.specs.base import Shapes
from schemas.specs.fields import Confidence, Draws, Horizon
from schemas.specs.idle import refuse_changes
from schemas.specs.time import TimeSpec
from services.models.series.specs import Order, Variables

PriorMean = Annotated[float, Field(ge=-2, le=2)]


class BvarSpec(TimeSpec):
    """A VAR with a constant, whose coefficients are shrunk towards separate autoregressions."""

    variables: Variables
    """The series."""
    lags: Order = 4
    """The order."""
    prior_mean: PriorMean | list[PriorMean] = 1.0
    """That of each variable's own first lag, or one for each: 1 for levels, 0 for growth rates."""
    tightness: Annotated[float, Field(ge=1e-6, le=1e6)] | Literal["marginal_likelihood"] = (
        "marginal_likelihood"
    )
    """The prior standard deviation of own first lags, or the best from 0.01 to 5."""
    decay: float = Field(2, ge=0, le=10)
    """The prior variance falls with the lag to this power."""
    forecast: Horizon = 0
    """Steps to forecast."""
    draws: Draws = Field(2_000, ge=10)
    """Simulated paths behind the forecasts' errors and bands."""
    confidence: Confidence = 0.95

    def check(self, shapes: Shapes, limits: Limits) -> None:
        """Refuse more paths or coefficients than fit."""
        k = len(self.variables)
        limits.require("max_cells", self.draws * self.forecast * k, "cells of simulated paths")
        limits.require("max_cells", 10 * (k * self.lags) ** 2, "cells of the posterior covariance")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if isinstance(self.prior_mean, list) and len(self.prior_mean) != len(self.variables):
            raise ValueError("`prior_mean` needs one number, or one for each of `variables`")
        if not self.forecast:
            refuse_changes(self, "without `forecast`", "draws")
        return self
