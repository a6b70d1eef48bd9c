"""The spec of `panel.iv`."""

from typing import Literal, Self

from pydantic import Field, model_validator

from schemas.names import listing
from schemas.specs.fields import Terms
from schemas.terms import canonical
from services.models.panel.specs import LinearSpec


class IvSpec(LinearSpec):
    """A linear regression in which some regressors are correlated with the error."""

    x: Terms
    """All the regressors, the endogenous ones included."""
    endogenous: Terms = Field(min_length=1)
    """The terms of `x` that need instruments."""
    instruments: Terms = Field(min_length=1)
    """The excluded instruments. The other terms of `x` are their own."""
    method: Literal["2sls", "liml", "gmm"] = "2sls"
    """Two-stage least squares, limited-information maximum likelihood, or two-step GMM."""
    intercept: bool = True
    """Include `const`. There is none where effects are absorbed."""

    @model_validator(mode="after")
    def _settle(self) -> Self:
        if self.effects is None:
            self.effects = self.usual_effects()
        self.settle_covariance()
        regressors = {canonical(term): term for term in self.x}
        if absent := [term for term in self.endogenous if canonical(term) not in regressors]:
            raise ValueError(f"`endogenous` names {listing(absent)}, which must also be in `x`")
        self.endogenous = list(dict.fromkeys(regressors[canonical(t)] for t in self.endogenous))
        own = {*regressors, canonical(self.y)}
        if inside := [term for term in self.instruments if canonical(term) in own]:
            raise ValueError(
                f"`instruments` must lie outside the equation, but {listing(inside)} is in it"
            )
        return self
