"""Poisson pseudo-maximum likelihood by Newton's method, with the effects absorbed at each step.

The estimate solves sum w (y - mu) z = 0 for every regressor and dummy z, where
mu = exp(x'b + effects + offset) (Santos Silva and Tenreyro 2006). A step is the regression of
(y - mu)/mu on them with weights w mu. As in Correia, Guimaraes and Zylkin (2020), early steps
absorb the effects only roughly, and each starts from the regressors as the last one left them.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from schemas.errors import ModelError
from services.models.core.estimation.absorb import Absorber
from services.models.core.estimation.linear import LeastSquares
from services.models.core.estimation.tall import reduced_fit
from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.halving import halve_step

TOLERANCE = 1e-10
MOST_ITERATIONS = 200
_ROUGH, _FINE = 1e-3, 1e-9  # How exactly the effects are absorbed, at first and at last.
_WRECKED = 10  # Times the deviance of a fit without slopes.
_SETTLED = 1e-3  # The deviance is blind to small flows, so their log fits must come to rest too.


@dataclass(frozen=True)
class Counts:
    """The data: y, offset and weights (n), regressors (n, k) of full rank, and the effects."""

    y: Floats
    x: Floats
    offset: Floats
    weights: Floats
    effects: Absorber | None

    @cached_property
    def _log_y(self) -> Floats:
        return np.log(np.where(self.y > 0, self.y, 1))

    def deviance(self, log_mean: Floats, mean: Floats) -> float:
        """2 sum w (y ln(y/mu) - (y - mu))."""
        return float(2 * self.weights @ (self.y * (self._log_y - log_mean) - (self.y - mean)))


@dataclass(frozen=True)
class PoissonFit:
    """The maximum, with the parts of its sandwich covariance."""

    coefficients: Floats  # (k,)
    root: Floats  # (k, k): times its transpose, the inverse of the Hessian
    scores: Floats  # (n, k)
    log_mean: Floats  # (n,)
    deviance: float
    iterations: int


def fit_poisson(data: Counts, progress: Callable[[float], None]) -> PoissonFit:
    """Iterate until the deviance moves by under 1e-10 of itself."""
    x, coefficients, log_mean = _first_step(data)
    mean = np.exp(log_mean)
    deviance, tolerance, floor = data.deviance(log_mean, mean), _ROUGH, 1e-100 * data.y.mean()
    rounding = 1e-14 * float(data.weights @ data.y)  # The deviance that an exact fit is left with.
    for iteration in range(2, MOST_ITERATIONS + 1):
        mean = np.maximum(mean, floor)
        x, slopes, step = _regress(data, x, data.y / mean - 1, mean, tolerance)
        length, mean, lowered = _descend(data, log_mean, step, deviance + rounding)
        log_mean, coefficients = log_mean + length * step, coefficients + length * slopes
        change, deviance = abs(deviance - lowered) / (lowered + rounding / TOLERANCE), lowered
        if change < TOLERANCE and tolerance < 1e-6 and np.abs(step).max() < _SETTLED:
            root, scores = _sandwich_parts(data, x, mean)
            return PoissonFit(coefficients, root, scores, log_mean, deviance, iteration)
        tolerance = float(np.clip(change / 10, _FINE, tolerance))
        progress(0.9 * np.log(tolerance) / np.log(_FINE))
    raise _not_converged(f"the deviance still moved after {MOST_ITERATIONS} iterations")


def _first_step(data: Counts) -> tuple[Floats, Floats, Floats]:
    """The demeaned regressors, the slopes and the log means, from half-way between y and a fit.

    A row of little weight and far-out x can wreck that step. The plain fit is then the start.
    """
    plain = _plain_mean(data)
    start, ceiling = (data.y + plain) / 2, _WRECKED * data.deviance(np.log(plain), plain)
    for target in (np.log(start) + data.y / start - 1, np.log(plain)):
        x, slopes, index = _regress(data, data.x, target - data.offset, start, _ROUGH)
        log_mean = data.offset + index
        if data.deviance(log_mean, np.exp(log_mean)) < ceiling:
            break
    return x, slopes, log_mean


def _plain_mean(data: Counts) -> Floats:
    """A fit without slopes, which matches the totals of each set of effects in turn."""
    mean = np.exp(np.maximum(data.offset - data.offset.max(), -200))
    flows = data.weights * data.y
    mean *= flows.sum() / (data.weights @ mean)
    for groups in data.effects.sets if data.effects else []:
        mean *= (groups.sums(flows) / groups.sums(data.weights * mean))[groups.codes]
    return np.asarray(mean)


def _regress(
    data: Counts, x: Floats, target: Floats, mean: Floats, tolerance: float
) -> tuple[Floats, Floats, Floats]:
    """The demeaned regressors, and the slopes and fitted values of the weighted regression.

    What is left of the effects in x only blurs the Hessian, and does not move the point at which
    the steps end. So x is demeaned more roughly than the target.
    """
    weights, within = data.weights * mean, target
    if not np.isfinite(weights @ target**2):
        raise _not_converged("the fitted values left the range of numbers")
    if data.effects:
        tolerances = [min(np.sqrt(tolerance), _ROUGH)] * x.shape[1] + [tolerance]
        both = data.effects.reweighted(weights).project([*x.T, target], tolerances).residuals
        x, within = both[:, :-1], both[:, -1]
    slopes = _weighted_fit(x, within, weights).coefficients
    return x, slopes, target - within + x @ slopes


def _sandwich_parts(data: Counts, x: Floats, mean: Floats) -> tuple[Floats, Floats]:
    """The root of the bread, and the scores at the maximum."""
    weights = data.weights * mean
    x = data.effects.reweighted(weights).demean(x, _FINE) if data.effects else x
    root = _weighted_fit(x, data.y / mean - 1, weights).root
    return root, x * (data.weights * (data.y - mean))[:, None]


def _weighted_fit(x: Floats, target: Floats, weights: Floats) -> LeastSquares:
    solution = reduced_fit(x, target, weights=weights)
    if not solution.kept.all():
        raise _not_converged("the regressors are collinear in the rows that carry the weight")
    return solution


def _descend(
    data: Counts, log_mean: Floats, step: Floats, ceiling: float
) -> tuple[float, Floats, float]:
    """Halve a step until the deviance is under `ceiling`; its length, mean and deviance."""

    def evaluate(trial: Floats) -> tuple[Floats, float]:
        mean = np.exp(trial)
        return mean, data.deviance(trial, mean)

    found = halve_step(log_mean, step, evaluate, lambda trial: trial.value[1] <= ceiling, 60)
    if found is None:
        raise _not_converged("no step lowers the deviance")
    return found.length, *found.value


def _not_converged(cause: str) -> ModelError:
    return ModelError(
        f"The Poisson fit did not converge: {cause}. Look for extreme values of y, the regressors "
        "or the offset; regressors usually enter in logs.",
        code="not_converged",
    )
