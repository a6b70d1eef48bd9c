"""The spec of `panel.var`."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from schemas.limits import Limits
from schemas.names import listing
from schemas.specs.base import Shapes
from schemas.specs.fields import Confidence, Draws, Horizon, Terms
from schemas.terms import parse_term
from services.models.panel.specs import PanelSpec

Order = Annotated[int, Field(ge=1, le=100)]


class VarSpec(PanelSpec):
    """y_it = mu_i + sum of A_j y_i,t-j + B x_it + e_it."""

    variables: Terms = Field(min_length=1, max_length=100)
    """The endogenous terms, in the Cholesky order."""
    x: Terms = []
    """Strictly exogenous terms."""
    lags: Order | Literal["aic", "bic", "hq"] = 1
    """The order, or the criterion that chooses it among 1..max_lags."""
    max_lags: Order | None = None
    """The last order in the table `lag_selection`. Default with a criterion: 3."""
    method: Literal["gmm", "fixed", "pooled", "mean_group"] = "gmm"
    """Only `gmm` is consistent in a short panel with entity effects."""
    time_effects: bool = False
    """Before lagging, subtract from each variable and x its mean over entities in the period."""
    transformation: Literal["orthogonal", "first_difference"] | None = None
    """How `gmm` removes the entity effects. Default: `orthogonal`."""
    steps: Literal[1, 2] | None = None
    """Of `gmm`. Default: 2."""
    max_instrument_lag: int | None = Field(None, ge=2, le=10_000)
    """The last lag that `gmm` uses as an instrument, from 2. Default: the largest order + 3."""
    collapse: bool | None = None
    """One instrument for each lag, in place of one for each lag and period. Default: true."""
    covariance: Literal["cluster", "classical"] | None = None
    """Of `fixed` and `pooled`. Default: `cluster`, by entity."""
    identification: Literal["cholesky", "generalized"] = "cholesky"
    """Generalized shocks do not depend on the order of `variables`."""
    bootstrap: Draws = 200
    """Draws behind the bands; 0 for no bands."""
    draws: Draws | None = None
    """The common word for `bootstrap`, which it sets."""
    bands: Literal["entities", "monte_carlo"] = "entities"
    """Resample whole entities and refit, or draw the parameters from their estimated laws."""
    horizon: Horizon = 10
    """The last horizon of the responses."""
    shock_size: float = Field(1, ge=-1e30, le=1e30)
    """Multiplies the responses."""
    shock_unit: Literal["std_dev", "unit"] = "std_dev"
    """With `unit`, a shock moves its own variable by `shock_size` on impact."""
    fade_threshold: float = Field(0.1, gt=0, le=1)
    """A response has faded once it stays below this share of its peak."""
    confidence: Confidence = 0.95

    @property
    def largest_order(self) -> int:
        """The most lags that any fit has."""
        return max(self.max_lags or 1, self.lags if isinstance(self.lags, int) else 1)

    @model_validator(mode="after")
    def _settle(self) -> Self:
        if self.draws is not None:
            if "bootstrap" in self.model_fields_set and self.bootstrap != self.draws:
                raise ValueError("`draws` contradicts `bootstrap`; give only one")
            self.bootstrap = self.draws
        if isinstance(self.lags, str):
            self.max_lags = self.max_lags or 3
        gmm = {"transformation": "orthogonal", "steps": 2, "collapse": True}
        self._settle_options(gmm | {"max_instrument_lag": self.largest_order + 3}, "gmm")
        if self.method != "gmm" or self.covariance != "cluster":  # GMM always clusters.
            self._settle_options({"covariance": "cluster"}, "fixed", "pooled")
        if self.collapse and (self.max_instrument_lag or 0) <= self.largest_order:
            raise ValueError(
                f"There are fewer instruments than regressors: {self.largest_order} lags need a "
                f"`max_instrument_lag` of at least {self.largest_order + 1}"
            )
        endogenous = set(map(parse_term, self.variables))
        if both := [term for term in self.x if parse_term(term) in endogenous]:
            raise ValueError(f"{listing(both)} is in both `variables` and `x`")
        if "all" in self.variables:
            raise ValueError("'all' has a meaning in the table `granger`; write the term as (all)")
        return self

    def _settle_options(self, defaults: dict[str, Any], *methods: str) -> None:
        for name, default in defaults.items():
            if self.method in methods and getattr(self, name) is None:
                setattr(self, name, default)
            elif self.method not in methods and getattr(self, name) is not None:
                raise ValueError(f"`{name}` applies only to the method {listing(methods)}")

    def check(self, shapes: Shapes, limits: Limits) -> None:
        """The regressors, their covariance and the draws must fit in memory."""
        size = len(self.variables)
        width = size * self.largest_order + len(self.x)
        limits.require("max_cells", shapes["main"].n_rows * width * size, "cells of scores")
        limits.require("max_instruments", width * size, "coefficients")
        limits.require("max_result_cells", 17 * size**2 * self.horizon, "cells of responses")
        cells = self.bootstrap * size**2 * (self.horizon + self.largest_order + 1)
        limits.require("max_cells", cells, "cells of drawn responses (lower `bootstrap`)")
