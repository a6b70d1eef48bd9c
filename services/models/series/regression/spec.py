"""The spec of `series.regression`."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from schemas.specs.fields import Lags, Significance
from schemas.specs.idle import refuse_changes
from schemas.specs.time import Time
from services.models.series.equation_spec import Bandwidth, OutcomeSpec, Regressors
from services.models.series.specs import Deterministic, Order

Breaks = Annotated[int, Field(ge=0, le=50)]


class SeriesRegressionSpec(OutcomeSpec):
    """A linear regression on one time series."""

    x: Regressors = []
    """The regressors, as typed: write `lag(z, 1)` for a lag."""
    deterministic: Deterministic = "constant"
    """`trend` has a constant too, and is 1 in the first fitted row."""
    method: Literal["ols", "fmols", "dols"] = "ols"
    """Least squares; or for cointegrated I(1) series, fully modified or dynamic least squares."""
    covariance: Literal["classical", "robust", "newey_west"] = "classical"
    """How the standard errors of `ols` are computed."""
    small_sample: bool = True
    """For `ols`: scale variances by T/(T - k) and use the t distribution; else the normal."""
    bandwidth: Bandwidth | None = None
    """The lags in a long-run variance. Default: floor(4 (T/100)^(2/9))."""
    lm_lags: Order = 4
    """Lagged residuals in the test `autocorrelation_lm`."""
    break_time: Time | None = None
    """For the Chow test: the last period of the old regime."""
    breaks: Breaks | Literal["bic"] | None = None
    """How many breaks to date by Bai and Perron's method, or `bic` to choose the number."""
    max_breaks: Breaks = 5
    """The most breaks compared."""
    trim: float = Field(0.15, gt=0, le=0.5)
    """The shortest regime, as a share of the sample."""
    lags: Lags = 2
    """For `dols`, the past differences of x."""
    leads: Lags = 2
    """For `dols`, the future differences of x."""
    adf_lags: Lags = 1
    """Lagged differences in the test `engle_granger`."""
    significance: Significance = 0.05

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.method == "ols":
            refuse_changes(self, "under ols", "adf_lags")
            if self.covariance != "newey_west":
                refuse_changes(self, "unless `covariance` is newey_west", "bandwidth")
        else:
            own = ("covariance", "small_sample", "lm_lags", "break_time", "breaks")
            refuse_changes(self, "unless `method` is ols", *own)
            if not self.x:
                raise ValueError(f"{self.method} needs at least one term in `x`")
        if self.method != "dols":
            refuse_changes(self, "unless `method` is dols", "lags", "leads")
        if self.breaks is None:
            refuse_changes(self, "without `breaks`", "max_breaks", "trim")
        if self.deterministic == "none" and not self.x:
            raise ValueError("There is no regressor: give `x`, or a `deterministic` term")
        return self
