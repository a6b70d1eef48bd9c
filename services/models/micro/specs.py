"""Fields that the micro models share."""

from typing import Literal

from schemas.limits import Limits
from schemas.specs.base import Shapes
from schemas.specs.fields import ColumnSet, Confidence, Term, Terms
from schemas.specs.time import TimeSpec


class MicroSpec(TimeSpec):
    """One outcome and its regressors, on rows that need no order."""

    y: Term
    """The outcome."""
    x: Terms
    """The regressors. A constant is added."""
    entity: ColumnSet | None = None
    """In a panel, the columns that identify a unit, so that lags stay within it."""
    confidence: Confidence = 0.95

    def check(self, shapes: Shapes, limits: Limits) -> None:
        """Refuse regressors that would not fit in memory."""
        limits.require("max_cells", shapes["main"].n_rows * len(self.x), "cells of regressors")


class LikelihoodSpec(MicroSpec):
    """A model that is fitted by maximum likelihood."""

    cluster: ColumnSet | None = None
    """One set to cluster the standard errors by."""
    covariance: Literal["robust", "cluster", "classical"] | None = None
    """Default: `cluster` if there is a cluster, else `robust`."""

    def settle_covariance(self) -> None:
        """Fill in `covariance`, and refuse one that does not go with `cluster`."""
        self.covariance = self.covariance or ("cluster" if self.cluster else "robust")
        if bool(self.cluster) != (self.covariance == "cluster"):
            raise ValueError("`cluster` and the covariance 'cluster' go together")
