"""The spec of `series.arima`."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from schemas.specs.fields import Horizon, Significance
from schemas.specs.idle import refuse_changes
from services.models.series.equation_spec import CalendarEffects, OutcomeSpec, Regressors, Seasons
from services.models.series.specs import Deterministic

Regular = Annotated[int, Field(ge=0, le=36)] | Literal["auto"]
Small = Annotated[int, Field(ge=0, le=3)] | Literal["auto"]


class ArimaSpec(OutcomeSpec):
    """A regression whose errors follow a seasonal ARIMA. y may have holes."""

    x: Regressors = []
    """Regressors. A forecast reads them from the rows after the sample."""
    calendar: CalendarEffects = []
    """Calendar regressors, which are built for the sample and for the forecast."""
    deterministic: Deterministic | None = None
    """Default: `constant`, a mean, which differencing removes. `trend` adds a slope per period,
    which after one difference is the drift."""
    ar: Regular = "auto"
    """p, the autoregressive order."""
    difference: Small = "auto"
    """d, the differences. `auto` takes up to 2 while KPSS rejects stationarity at 5%."""
    ma: Regular = "auto"
    """q, the moving-average order."""
    seasonal_ar: Small = "auto"
    """P, the seasonal autoregressive order."""
    seasonal_difference: Small = "auto"
    """D, the seasonal differences. `auto` takes one if the seasonal strength is above 0.64."""
    seasonal_ma: Small = "auto"
    """Q, the seasonal moving-average order."""
    seasons: Seasons | None = None
    """The periods in a seasonal cycle; 1 for no seasonal part. Default: those in a year."""
    criterion: Literal["aicc", "aic", "bic"] = "aicc"
    """What chooses among the `auto` orders."""
    max_lags: int = Field(2, ge=0, le=6)
    """The highest `auto` order of `ar` and `ma`. Seasonal ones go to 1, given two cycles."""
    forecast: Horizon = 0
    """Steps to forecast."""
    significance: Significance = 0.05

    @model_validator(mode="after")
    def _check(self) -> Self:
        if "auto" not in (self.ar, self.ma):
            refuse_changes(self, "unless `ar` or `ma` is auto", "max_lags")
        if "auto" not in (self.ar, self.ma, self.seasonal_ar, self.seasonal_ma):
            refuse_changes(self, "unless an order is auto", "criterion")
        return self
