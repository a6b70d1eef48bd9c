"""The Rotterdam model in relative prices, with independent blocks (Theil 1975).

    pi_ij = nu_ij - phi mu_i mu_j,  nu symmetric,  sum_j nu_ij = phi mu_i,  nu_ij = 0 between blocks

The parameters are phi, nu_ij for i < j within blocks, and each estimated equation's mu and drift.
The likelihood is maximized by Gauss-Newton steps, each a GLS fit in the model's tangent plane.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from services.models.core.numerics.arrays import Floats, Mask
from services.models.core.numerics.derivatives import complex_step
from services.models.core.numerics.halving import halve_step
from services.models.demand.estimator import (
    MOST_ROUNDS,
    Fit,
    invert,
    residual_covariance,
    tolerance,
)
from services.models.demand.system import Gls

_USUAL_FLEXIBILITY = -0.5
_HALVINGS = 30
_FLAT = 1e-5  # In standard errors: the gain from a much shorter step is lost in rounding.


@dataclass(frozen=True)
class Blocks:
    """The map from parameters (..., f) to the model's matrices. Leading axes are kept."""

    together: Mask  # (n, n): whether two goods share a block

    @classmethod
    def of(cls, goods: Sequence[str], blocks: Sequence[Sequence[str]]) -> "Blocks":
        """A good that no block lists is a block of its own."""
        leader = {good: block[0] for block in blocks for good in block}
        labels = np.array([leader.get(good, good) for good in goods])
        return cls(labels[:, None] == labels)

    def start(self, slopes: Floats) -> Floats:
        """Independent goods with a usual phi, and given mu and drift (n - 1, 1 or 2)."""
        pairs = np.zeros(np.triu(self.together, 1).sum())
        return np.concatenate([[_USUAL_FLEXIBILITY], pairs, slopes.ravel()])

    def relative_prices(self, parameters: Floats) -> Floats:
        """The cells of nu that lie within blocks, row by row."""
        return self._unpack(parameters)[0][..., self.together]

    def coefficients(self, parameters: Floats) -> Floats:
        """The coefficients of the system in absolute prices."""
        nu, mu, slopes = self._unpack(parameters)
        pi = nu - parameters[..., :1, None] * mu[..., :, None] * mu[..., None, :]
        rows = np.concatenate([pi[..., :-1, :], slopes], axis=-1)
        return rows.reshape(*parameters.shape[:-1], -1)

    def _unpack(self, parameters: Floats) -> tuple[Floats, Floats, Floats]:
        n, leading = len(self.together), parameters.shape[:-1]
        i, j = np.nonzero(np.triu(self.together, 1))
        phi, pairs, slopes = np.split(parameters, [1, 1 + len(i)], axis=-1)
        slopes = slopes.reshape(*leading, n - 1, -1)
        mu = np.concatenate([slopes[..., 0], 1 - slopes[..., :1].sum(axis=-2)], axis=-1)
        nu = np.zeros((*leading, n, n), parameters.dtype)
        nu[..., i, j] = nu[..., j, i] = pairs
        nu[..., np.arange(n), np.arange(n)] = phi * mu - nu.sum(axis=-1)
        return nu, mu, slopes


@dataclass(frozen=True)
class RelativeFit:
    """The fit, and the parameters behind its coefficients."""

    fit: Fit
    parameters: Floats

    def derive(self, function: Callable[[Floats], Floats]) -> tuple[Floats, Floats]:
        """A vector function of the parameters, and its variances by the delta method."""
        slopes = complex_step(function, self.parameters).T @ self.fit.gls.to_parameters
        return function(self.parameters), self.fit.variances(slopes)


def fit_relative(symmetric: Fit, blocks: Blocks, shares: Floats) -> RelativeFit:
    """The better of two searches: from a symmetric fit's mu, and from the mean shares."""
    n = len(shares)
    fitted = symmetric.coefficients.reshape(n - 1, -1)[:, n:]
    proportional = np.column_stack([shares[:-1], fitted[:, 1:]])
    fits = [_climb(symmetric, blocks, blocks.start(slopes)) for slopes in (fitted, proportional)]
    return max(fits, key=lambda found: found.fit.log_likelihood)


def _climb(symmetric: Fit, blocks: Blocks, parameters: Floats) -> RelativeFit:
    system, df = symmetric.system, symmetric.df if symmetric.spec.small_sample else None
    fit = replace(symmetric, iterations=0, converged=False)
    while True:
        coefficients = blocks.coefficients(parameters)
        gls = Gls(system, complex_step(blocks.coefficients, parameters).T)
        sigma = residual_covariance(system, coefficients, df)
        weighting = invert(sigma, system)
        step, length = gls.step(system.reduced_residuals(coefficients), weighting)
        fit = replace(
            fit,
            gls=gls,
            coefficients=coefficients,
            sigma=sigma,
            weighting=weighting,
            iterations=fit.iterations + 1,
            converged=length <= max(tolerance(system, weighting), _FLAT),
        )
        if fit.converged or fit.iterations == MOST_ROUNDS:
            break
        if (higher := _ascend(fit, blocks, parameters, gls.to_parameters @ step)) is None:
            break
        parameters = higher
    return RelativeFit(fit, parameters)


def _ascend(fit: Fit, blocks: Blocks, parameters: Floats, step: Floats) -> Floats | None:
    """Halve a step until it does not lower the likelihood; None if even the shortest does."""
    floor = fit.log_likelihood
    found = halve_step(
        parameters,
        step,
        lambda moved: fit.system.log_likelihood(blocks.coefficients(moved)),
        lambda trial: trial.value >= floor,
        _HALVINGS,
    )
    return None if found is None else found.point
