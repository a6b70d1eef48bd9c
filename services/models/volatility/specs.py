"""What the volatility specs share."""

from typing import Annotated, Literal

from pydantic import Field

from schemas.specs.fields import Confidence, Significance, Term
from schemas.specs.time import Time, TimeSpec

BreakTest = Literal["kappa2", "kappa1", "inclan_tiao"]
Covariance = Literal["robust", "classical", "opg"]
Order = Annotated[int, Field(ge=0, le=50)]
Times = Annotated[list[Time], Field(max_length=100)]


class ReturnsSpec(TimeSpec):
    """How a table becomes returns."""

    frequency: Literal["weekly", "monthly"] | None = None
    """Keep each series' last value in every week (Saturday to Friday) or month."""
    transform: Literal["none", "log_return_pct", "simple_return_pct"] = "none"
    """Turns prices into returns, after incomplete rows are dropped. Regressors stay as they are."""
    test_lags: int = Field(12, ge=1, le=1_000)
    """Lags in the tests of the residuals."""
    confidence: Confidence = 0.95


class OneSeriesSpec(ReturnsSpec):
    """One series with an ARMA mean, which may be searched for jumps and variance breaks."""

    y: Term
    """The returns, or with `transform` the prices."""
    ar: Order = 0
    """Lags of y in the mean."""
    ma: Order = 0
    """Lags of the error in the mean."""
    distribution: Literal["normal", "t", "skew_t"] = "normal"
    """The distribution of the standardized error, with variance 1. `skew_t` is Hansen's."""
    significance: Significance = 0.05
    min_segment: int = Field(30, ge=2, le=10_000_000)
    """The fewest returns between detected breaks."""
    bandwidth: int | None = Field(None, ge=0, le=100_000)
    """Of the long-run variance in `kappa2`. Default: chosen anew in each segment."""
    jump_significance: float = Field(0.05, ge=1e-12, lt=1)
    """The chance of finding any jump in a series that has none."""
