"""A spatial regression as arrays: its data, its free parameters and its effects.

Arrays have the entities first: (N, T), or (N, T, k) for regressors.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from services.models.core.numerics.arrays import Floats
from services.models.spatial.weights import Spectrum, Weights

VARIANCE, ENTITY_VARIANCE = "sigma2 of errors", "sigma2 of effects"  # No term can be so named.


@dataclass(frozen=True)
class Effects:
    """The effects of a model."""

    entity: Literal["none", "fixed", "random"] = "none"
    time: bool = False

    @property
    def any_fixed(self) -> bool:
        """Whether dummies take the place of the constant."""
        return self.entity == "fixed" or self.time

    def demean(self, values: Floats) -> Floats:
        """Values freed of the fixed effects, which in a balanced panel takes one pass for each."""
        if self.entity == "fixed":
            values = values - values.mean(axis=1, keepdims=True)
        return values - values.mean(axis=0) if self.time else values

    def dimensions(self, n_entities: int, n_periods: int) -> tuple[int, int]:
        """What is left of N and T after the fixed effects."""
        return n_entities - self.time, n_periods - (self.entity == "fixed")


@dataclass(frozen=True)
class Structure:
    """(I - rho W) y = Z b + effects + v, with (I - lambda E) v = u. Z holds all regressors."""

    y: Floats
    z: Floats
    names: list[str]
    effects: Effects
    lee_yu: bool
    lag: Weights | None = None
    error: Weights | None = None
    spillover: Literal["none", "phi", "lambda"] = "none"
    """The parameter by which random effects depend on those of the neighbours."""
    is_dynamic: bool = False
    """Whether Z holds a past y, under the name `tau` or `eta`."""

    @property
    def dimensions(self) -> tuple[int, int]:
        """N* and T*, as the likelihood counts them (Lee and Yu 2010)."""
        n_entities, n_periods = self.y.shape
        if not self.lee_yu:
            return n_entities, n_periods
        left = self.effects.dimensions(n_entities, n_periods)
        return left[0], n_periods if self.is_dynamic else left[1]

    @property
    def n_obs(self) -> int:
        """N* T*."""
        return int(np.prod(self.dimensions))

    @property
    def df_residual(self) -> int:
        """NT less the coefficients and the fixed effects."""
        return int(np.prod(self.effects.dimensions(*self.y.shape))) - len(self.names)

    @property
    def is_least_squares(self) -> bool:
        """Whether the likelihood's maximum is the fit by least squares with dummies."""
        return self.lag is None and self.error is None and self.effects.entity != "random"

    @property
    def loses_unit_root(self) -> bool:
        """Whether the likelihood is that of data transformed to N - 1 entities."""
        return self.lee_yu and self.effects.time

    def spectrum(self, weights: Weights) -> Spectrum:
        """The eigenvalues that the likelihood counts."""
        return weights.spectrum.without_unit_root if self.loses_unit_root else weights.spectrum

    def without(self, names: Collection[str]) -> "Structure":
        """The model with some regressors left out."""
        kept = [name not in names for name in self.names]
        return replace(self, z=self.z[..., kept], names=[n for n in self.names if n not in names])


@dataclass(frozen=True)
class Fit:
    """Values of a model's parameters, and the maximum of its likelihood."""

    structure: Structure
    coefficients: Floats
    others: dict[str, float]
    """Those of rho, lambda and phi that are free, and then the variances."""
    log_likelihood: float
    fault: str | None = None
    """Why the search is not known to have found a maximum."""

    @property
    def parameters(self) -> dict[str, float]:
        """The coefficients and the others, in the order of the covariance."""
        return dict(zip(self.structure.names, self.coefficients, strict=True)) | self.others

    @property
    def error_variance(self) -> float:
        """sigma2 as it is reported: least squares divides by its degrees of freedom."""
        model = self.structure
        factor = model.n_obs / model.df_residual if model.is_least_squares else 1
        return self.others[VARIANCE] * factor

    def remainder(self) -> Floats:
        """(I - rho W) y - Z b, which still holds the effects."""
        model = self.structure
        lag = self.others["rho"] * model.lag.lag(model.y) if model.lag else 0
        return np.asarray(model.y - lag - model.z @ self.coefficients)


def flat(values: Floats) -> Floats:
    """(N, T, k) as a row for each entity and period."""
    return values.reshape(values.shape[0] * values.shape[1], values.shape[2])
