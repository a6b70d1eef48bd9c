"""The spec of `micro.censored`."""

from typing import Literal, Self

from pydantic import Field, model_validator

from schemas.specs.fields import Term, Terms
from schemas.specs.idle import refuse_changes
from services.models.micro.specs import LikelihoodSpec

MILLS = "inverse_mills"


class CensoredSpec(LikelihoodSpec):
    """A normal regression whose outcome is cut off at a limit, or seen only in selected rows."""

    method: Literal["tobit", "heckman_two_step", "heckman_ml"] = "tobit"
    """The tobit, or Heckman's model of selection in two steps or by maximum likelihood."""
    covariance: Literal["robust", "cluster", "classical"] | None = None
    """Default: `cluster` if there is a cluster, else `robust`. Two steps have only `classical`."""
    left: float | None = Field(0, ge=-1e30, le=1e30)
    """The tobit's lower limit, or null for none. A y at or below it is censored."""
    right: float | None = Field(None, ge=-1e30, le=1e30)
    """Its upper limit."""
    selected: Term | None = None
    """For Heckman: 1 where y is seen, else 0. Elsewhere y and x may be missing."""
    selection_x: Terms | None = None
    """The regressors of the selection. At least one should lie outside `x`."""

    @model_validator(mode="after")
    def _settle(self) -> Self:
        if self.method == "tobit":
            refuse_changes(self, "under the method 'tobit'", "selected", "selection_x")
            if self.left is not None and self.right is not None and self.left >= self.right:
                raise ValueError("`left` must lie below `right`")
        else:
            refuse_changes(self, f"under the method '{self.method}'", "left", "right")
            if not self.selected or not self.selection_x:
                raise ValueError(f"The method '{self.method}' needs `selected` and `selection_x`")
        if self.method == "heckman_two_step":
            if self.cluster or self.covariance not in (None, "classical"):
                raise ValueError(
                    "'heckman_two_step' has only the `covariance` 'classical'; for robust errors "
                    "or a `cluster`, use 'heckman_ml'"
                )
            if MILLS in self.x:
                raise ValueError(f"Two steps add a term '{MILLS}'; write that of `x` as ({MILLS})")
            self.covariance = "classical"
        self.settle_covariance()
        return self
