"""The spec of `panel.poisson`."""

from typing import Literal, Self

from pydantic import model_validator

from schemas.specs.fields import Term
from services.models.panel.specs import EffectsSpec


class PoissonSpec(EffectsSpec):
    """E y = exp(x'b + effects + offset), by Poisson pseudo-maximum likelihood."""

    covariance: Literal["cluster", "robust"] | None = None
    """Default: `cluster` if there is an entity or a cluster, else `robust`."""
    offset: Term | None = None
    """A term whose coefficient is 1, such as the log of an exposure."""
    compare_log_linear: bool = False
    """Also regress log y by least squares, with the same options."""

    @model_validator(mode="after")
    def _settle(self) -> Self:
        if self.effects is None:
            self.effects = self.usual_effects()
        usual: Literal["cluster", "robust"] = "cluster" if self.entity or self.cluster else "robust"
        self.covariance = self.covariance or usual
        self.settle_cluster(clustered=self.covariance == "cluster")
        if self.effects and not self.x:
            raise ValueError("There is nothing to estimate: `x` is empty and there is no `const`")
        return self
