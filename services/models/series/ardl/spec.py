"""The spec of `series.ardl`."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from schemas.limits import Limits
from schemas.names import quoted
from schemas.specs.base import Shapes
from schemas.specs.fields import Horizon, Lags, Significance, Terms
from schemas.specs.idle import refuse_changes
from schemas.terms import parse_term
from services.models.series.equation_spec import OutcomeSpec, Regressors
from services.models.series.specs import Criterion, Order

MOST_FORCING = 10  # The published bounds end here.


class ArdlSpec(OutcomeSpec):
    """A regression of y on its own lags, and on present and past values of x."""

    x: Annotated[Terms, Field(max_length=MOST_FORCING)] = []
    """The forcing variables, each I(0) or I(1)."""
    fixed: Regressors = []
    """Terms that enter without lags and stay out of the long run, such as dummies."""
    lags: list[Lags] | Criterion = "aic"
    """The order p of y and then a q for each `x`, or the criterion that chooses them all."""
    max_lags: Order = 4
    """Under a criterion, p runs from 1 and each q from 0 up to this."""
    deterministic: Literal["restricted_constant", "constant", "restricted_trend", "trend"] = (
        "constant"
    )
    """Cases 2 to 5 of Pesaran, Shin and Smith. A restricted term belongs to the long run."""
    asymmetry: Terms = []
    """Terms of `x` to split into running sums of rises and of falls: the nonlinear ARDL (NARDL)."""
    horizon: Horizon = 12
    """The last horizon of the dynamic multipliers."""
    lm_lags: Order = 4
    """Lagged residuals in the test `autocorrelation_lm`."""
    significance: Significance = 0.05

    def is_split(self, term: str) -> bool:
        """Whether a term of `x` is among `asymmetry`, however it is spaced."""
        return parse_term(term) in map(parse_term, self.asymmetry)

    def check(self, shapes: Shapes, limits: Limits) -> None:
        """Refuse a search over more orders than fit in memory."""
        if isinstance(self.lags, str):
            cells = 10 * self.max_lags * (self.max_lags + 1) ** len(self.x)
            limits.require("max_cells", cells, "cells in the search over orders (see `max_lags`)")

    @model_validator(mode="after")
    def _check(self) -> Self:
        trees = [parse_term(term) for term in self.x]
        for term in self.asymmetry:
            if parse_term(term) not in trees:
                raise ValueError(f"asymmetry: {quoted(term)} is not among `x`")
        if parse_term(self.y) in [*trees, *map(parse_term, self.fixed)]:
            raise ValueError("`y` cannot be among its own regressors; its lags are added for you")
        if len(self.x) + len(self.asymmetry) > MOST_FORCING:
            raise ValueError(f"The bounds exist for {MOST_FORCING} of `x` and partial sums at most")
        if isinstance(self.lags, list):
            refuse_changes(self, "when `lags` gives the orders", "max_lags")
            if len(self.lags) != 1 + len(self.x) or not self.lags[0]:
                raise ValueError(
                    f"`lags` needs {1 + len(self.x)} orders: at least 1 for y, then one for each x"
                )
        return self
