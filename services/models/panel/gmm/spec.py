"""The spec of `panel.gmm`."""

from typing import Literal, Self

from pydantic import Field, model_validator

from schemas.names import quoted
from schemas.specs.fields import Confidence, Lags, Term, Terms
from schemas.specs.idle import refuse_changes
from schemas.terms import Node, parse_term, unlagged
from services.models.panel.specs import MarginalEffect, PanelSpec, check_marginal_effects


class GmmSpec(PanelSpec):
    """A dynamic panel, estimated by difference or system GMM."""

    y: Term
    """The outcome."""
    lags: Lags = 1
    """Lags of y among the regressors."""
    x: Terms = []
    """The other regressors. They are exogenous unless named below."""
    endogenous: Terms = []
    """Terms v, instrumented from lag 2. An x written v or lag(v, j) takes the role."""
    predetermined: Terms = []
    """The same, instrumented from lag 1."""
    max_instrument_lag: int | None = Field(None, ge=1, le=1_000)
    """The last lag used as an instrument. Default: all."""
    instrument_lags: dict[Term, tuple[Lags, Lags | None]] = {}
    """First and last lag (null: all) for y or for an endogenous or predetermined term."""
    instruments: Terms = []
    """Outside instruments, treated like exogenous regressors."""
    method: Literal["difference", "system"] = "difference"
    """`system` adds the equation in levels, and a `const`."""
    transformation: Literal["first_difference", "orthogonal"] = "first_difference"
    """How the entity effects are removed."""
    steps: Literal[1, 2] = 2
    """With 2, the moments are weighted by their covariance from the first step."""
    collapse: bool = False
    """One instrument for each lag, in place of one for each lag and period."""
    time_effects: bool = False
    """Add a dummy for each period but the first."""
    covariance: Literal["robust", "cluster", "classical"] = "robust"
    """`robust` and `cluster` are the same: clustered by entity, with Windmeijer's correction after
    two steps."""
    eliminate: float | None = Field(None, gt=0, lt=1)
    """Remove the x with the largest p-value, and refit, until none is above this."""
    keep: Terms = []
    """Terms of `x` that are never removed."""
    marginal_effects: list[MarginalEffect] = Field([], max_length=100)
    """Derivatives to report, with turning points where the fit is quadratic."""
    confidence: Confidence = 0.95

    @property
    def is_robust(self) -> bool:
        """Whether the errors are clustered by entity."""
        return self.covariance != "classical"

    @property
    def lag_terms(self) -> list[str]:
        """The lags of y, as results name them."""
        return [f"lag({self.y}, {lag})" for lag in range(1, self.lags + 1)]

    def lag_ranges(self) -> dict[str, tuple[int, int | None]]:
        """The first and last instrument lag of each variable that is instrumented by its past."""
        firsts = dict.fromkeys([self.y, *self.endogenous], 2) | dict.fromkeys(self.predetermined, 1)
        given = {parse_term(term): lags for term, lags in self.instrument_lags.items()}
        return {
            term: given.get(parse_term(term), (first, self.max_instrument_lag))
            for term, first in firsts.items()
        }

    @model_validator(mode="after")
    def _check_regressors(self) -> Self:
        if not self.lags and not self.x:
            raise ValueError("There is nothing to estimate: `lags` is 0 and `x` is empty")
        for term in self.x:
            if unlagged(parse_term(term)) == parse_term(self.y):
                raise ValueError(f"x: {quoted(term)} is y or a lag of it; set `lags` instead")
        if self.eliminate is None:
            refuse_changes(self, "without `eliminate`", "keep")
        _require_among("keep", self.keep, [*self.x, *self.lag_terms], "in `x`")
        check_marginal_effects(self.marginal_effects, self.x)
        return self

    @model_validator(mode="after")
    def _check_instruments(self) -> Self:
        instrumented = [self.y, *self.endogenous, *self.predetermined]
        seen: set[Node] = set()
        for term in instrumented:
            if parse_term(term) in seen:
                raise ValueError(f"{quoted(term)} is more than one of y, endogenous, predetermined")
            seen.add(parse_term(term))
        where = "y, endogenous or predetermined"
        _require_among("instrument_lags", list(self.instrument_lags), instrumented, where)
        for term, (first, last) in self.lag_ranges().items():
            if last is not None and last < first:
                raise ValueError(
                    f"The instruments of {quoted(term)} start at lag {first} and end at {last}; "
                    "correct `max_instrument_lag` or `instrument_lags`"
                )
        return self


def _require_among(field: str, terms: list[str], allowed: list[str], where: str) -> None:
    trees = {parse_term(term) for term in allowed}
    for term in terms:
        if parse_term(term) not in trees:
            raise ValueError(f"{field}: {quoted(term)} is not {where}")
