"""What the time-series specs share."""

from collections.abc import Iterable
from typing import Annotated, Literal

from pydantic import Field

from schemas.limits import Limits
from schemas.names import quoted
from schemas.specs.base import Shapes
from schemas.specs.fields import Confidence, Draws, Horizon, Significance, Terms
from schemas.specs.time import TimeSpec
from schemas.terms import parse_term

Criterion = Literal["aic", "bic", "hq"]
Deterministic = Literal["none", "constant", "trend"]
Order = Annotated[int, Field(ge=1, le=1_000)]
Variables = Annotated[Terms, Field(min_length=1, max_length=200)]


class SeriesSpec(TimeSpec):
    """Series with a row for each period."""

    variables: Variables
    """The series. Missing values at either end are trimmed; one inside the sample is refused."""
    confidence: Confidence = 0.95
    significance: Significance = 0.05

    def positions(self, field: str, terms: Iterable[str]) -> list[int]:
        """Where some terms stand in `variables`, however they are spaced."""
        trees = [parse_term(variable) for variable in self.variables]
        found = []
        for term in terms:
            if parse_term(term) not in trees:
                raise ValueError(f"{field}: {quoted(term)} is not among `variables`")
            found.append(trees.index(parse_term(term)))
        if len(set(found)) < len(found):
            raise ValueError(f"{field} names a variable twice")
        return found


class SystemSpec(SeriesSpec):
    """Series that depend on each other's past."""

    lags: Order | Criterion = "aic"
    """The order in levels, or the criterion that chooses it among 1..`max_lags`."""
    max_lags: Order | None = None
    """The highest order compared. Default: 8 under a criterion, cut to what the sample allows."""
    presample: bool = False
    """Take the first lags from before `start`, as gretl and EViews do, so that the fit begins at
    `start`. By default they use up the first periods after it."""
    seasons: int | None = Field(None, ge=2, le=366)
    """Add centred dummies for this many seasons. The table `seasons` says which is which."""
    x: Terms = []
    """Exogenous terms, in every equation as typed: write `lag(z, 1)` for a lag."""
    identification: str = "cholesky"
    """How shocks are told apart."""
    horizon: Horizon = 10
    """The last horizon of the responses."""
    forecast: Horizon = 0
    """Steps to forecast, with `x` read from the rows after the sample."""
    shock_size: float = Field(1, ge=-1e30, le=1e30)
    """Multiplies the responses."""
    shock_unit: Literal["std_dev", "unit"] = "std_dev"
    """With `unit`, a shock moves its own variable by `shock_size` on impact."""
    bootstrap: Draws = 500
    """Refits behind the bands; 0 for no bands."""
    portmanteau_lags: Order = 12
    """Residual autocorrelations in the test `portmanteau`."""
    lm_lags: Order = 4
    """Lagged residuals in the test `autocorrelation_lm`."""
    fade_threshold: float = Field(0.1, gt=0, le=1)
    """A response has faded once it stays below this share of its peak."""

    def check(self, shapes: Shapes, limits: Limits) -> None:
        """Refuse responses and draws that would not fit."""
        cells = (self.horizon + 1) * len(self.variables) ** 2
        limits.require("max_result_cells", 17 * cells, "cells in the tables of responses")
        limits.require("max_cells", self.bootstrap * cells, "cells of bootstrap responses")
