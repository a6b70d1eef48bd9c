"""The spec of `panel.pstr`."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from schemas.base import Contract
from schemas.names import quoted
from schemas.specs.fields import Confidence, Significance, Term, Terms
from schemas.specs.idle import refuse_changes
from schemas.terms import parse_term
from services.models.panel.specs import PanelSpec

Count = Annotated[int, Field(ge=1, le=5)]


class KnownTransition(Contract):
    """A transition function that is taken as given, in the units of q."""

    gamma: float = Field(gt=0)
    """Its speed."""
    c: list[float] = Field(min_length=1, max_length=2)
    """Its one or two thresholds."""


class PstrSpec(PanelSpec):
    """y = mu_i + b0'x + sum of bj'z g_j + e, with g = 1/(1 + exp(-gamma prod (q - c)))."""

    y: Term
    """The outcome."""
    x: Terms = Field(min_length=1)
    """The regressors."""
    transition: Term | Annotated[Terms, Field(min_length=1, max_length=50)]
    """The term q; or candidates, of which the one that most strongly rejects linearity is used."""
    switching: Terms | None = Field(None, min_length=1)
    """The terms z of `x` whose slopes move. Default: all."""
    thresholds: Literal[1, 2, "auto"] | None = None
    """The number m of c's in a transition. Default: 1. `auto` reads `order_tests`."""
    transitions: Count | Literal["auto"] | None = None
    """The number r of transitions. Default: 1. `auto` adds one while `remaining_nonlinearity`
    rejects, and halves `significance` each time."""
    max_transitions: Count = 2
    """Where `auto` stops."""
    time_effects: bool = False
    """Add period dummies, which do not switch."""
    trim: float = Field(0.05, ge=0, lt=0.5)
    """Each c stays between this quantile of q and 1 - `trim`."""
    known_transitions: list[KnownTransition] | None = Field(None, min_length=1, max_length=5)
    """Take these as known, in place of `thresholds` and `transitions`."""
    covariance: Literal["cluster", "classical"] = "cluster"
    """Automatic choices read the test `robust_lm` under the first, and `f` under the second."""
    significance: Significance = 0.05
    confidence: Confidence = 0.95

    @property
    def candidates(self) -> list[str]:
        """The terms that may serve as q."""
        return [self.transition] if isinstance(self.transition, str) else self.transition

    @model_validator(mode="after")
    def _settle(self) -> Self:
        self.switching = self.switching or list(self.x)
        regressors = set(map(parse_term, self.x))
        for term in self.switching:
            if parse_term(term) not in regressors:
                raise ValueError(f"switching: {quoted(term)} is not in `x`")
        if not self.known_transitions:
            self.thresholds, self.transitions = self.thresholds or 1, self.transitions or 1
        elif self.thresholds or self.transitions:
            raise ValueError(
                "`known_transitions` takes the place of `thresholds` and `transitions`"
            )
        else:
            refuse_changes(self, "with `known_transitions`", "trim")
        if self.transitions != "auto":
            refuse_changes(self, "unless `transitions` is auto", "max_transitions")
        return self
