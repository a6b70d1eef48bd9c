"""The spec of `panel.ardl`."""

from typing import Literal, Self

from pydantic import Field, model_validator

from schemas.specs.fields import Confidence, Term, Terms
from schemas.specs.idle import refuse_changes
from services.models.panel.specs import PanelSpec


class ArdlSpec(PanelSpec):
    """An ARDL(p, q) in error-correction form, or a static regression with common factors."""

    y: Term
    """The outcome, in levels."""
    x: Terms = Field(min_length=1, max_length=100)
    """The regressors of the long-run relation, in levels."""
    method: Literal["pmg", "mg", "dfe", "ccemg", "ccep"] = "pmg"
    """Pooled mean group, mean group or dynamic fixed effects; or common correlated effects (CCE),
    as a mean group or pooled."""
    lags: int = Field(1, ge=1, le=24)
    """p, the lags of y in levels. There are p - 1 lagged differences."""
    x_lags: int = Field(1, ge=0, le=24)
    """q, the lags of each x in levels. Its differences enter at lags 0 to q - 1."""
    confidence: Confidence = 0.95

    @property
    def is_static(self) -> bool:
        """Whether the method is one of common correlated effects."""
        return self.method in ("ccemg", "ccep")

    @model_validator(mode="after")
    def _check_options(self) -> Self:
        if self.is_static:
            refuse_changes(self, f"under the static method '{self.method}'", "lags", "x_lags")
        if self.y in self.x:
            raise ValueError("`y` cannot be among `x`; its lags come from `lags`")
        return self
