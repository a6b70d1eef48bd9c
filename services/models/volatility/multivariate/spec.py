"""The spec of `volatility.multivariate`."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from schemas.limits import Limits
from schemas.specs.base import Shapes
from schemas.specs.fields import Horizon, Terms
from schemas.specs.idle import refuse_changes
from services.models.volatility.specs import Covariance, ReturnsSpec, Times

_MOST_WITH_SPILLOVERS = 10  # Their parameters grow with the square of the number of series.


class MultivariateSpec(ReturnsSpec):
    """The conditional covariance of several series."""

    variables: Annotated[Terms, Field(min_length=2, max_length=50)]
    """The returns, or with `transform` the prices."""
    method: Literal["dcc", "ccc", "extended_ccc", "bekk", "diagonal_bekk"] = "dcc"
    """The model, of order (1,1). Only `extended_ccc` and `bekk` have spillovers."""
    mean: Literal["constant", "ar", "var"] = "constant"
    """Fitted first by OLS: a constant, with each series' own lags, or with the lags of all."""
    lags: int = Field(1, ge=1, le=100)
    """The order of `ar` and `var`."""
    distribution: Literal["normal", "t"] = "normal"
    """The joint distribution of the errors."""
    covariance: Covariance = "robust"
    """The sandwich, minus the inverse Hessian, or the inverse of the score products."""
    split: Times = []
    """The last time of each subsample but the final one. Everything is refitted on each."""
    correlation_lags: int = Field(5, ge=1, le=100)
    """Lags in the test `engle_sheppard`."""
    forecast: Horizon = 10
    """Steps to forecast."""

    @property
    def has_spillovers(self) -> bool:
        """Whether one market can move another's variance."""
        return self.method in ("bekk", "extended_ccc")

    @property
    def mean_lags(self) -> int:
        """The returns that serve only as lags of the mean."""
        return 0 if self.mean == "constant" else self.lags

    def check(self, shapes: Shapes, limits: Limits) -> None:
        """Refuse paths of covariances that would not fit."""
        pairs, rows = len(self.variables) ** 2, shapes["main"].n_rows
        limits.require(
            "max_cells", pairs * rows * (8 + self.correlation_lags), "cells of covariances"
        )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.mean == "constant":
            refuse_changes(self, "unless `mean` is ar or var", "lags")
        if self.method == "dcc" and self.covariance != "robust":
            raise ValueError("dcc is fitted in two stages, so its `covariance` must be robust")
        if self.method not in ("dcc", "ccc") and len(self.variables) > _MOST_WITH_SPILLOVERS:
            raise ValueError(f"{self.method} takes at most {_MOST_WITH_SPILLOVERS} variables")
        return self
