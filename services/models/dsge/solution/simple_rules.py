"""Optimal simple rules: the parameters that minimize a weighted sum of (co)variances."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy import optimize

from schemas.errors import ModelError
from services.models.core.numerics.arrays import Floats
from services.models.dsge.language import limits
from services.models.dsge.solution.calibration import Calibration, cholesky_factor
from services.models.dsge.solution.economy import Economy
from services.models.dsge.solution.moments import second_moments
from services.models.dsge.solution.perturbation import UnsolvedError

_RESTARTS = 6
_MOST_PARAMETERS = 30


@dataclass
class SimpleRule:
    """What `osr_params`, `osr_params_bounds` and `optim_weights` have said so far."""

    parameters: list[str] = field(default_factory=list)
    bounds: dict[str, tuple[float, float]] = field(default_factory=dict)
    weights: dict[tuple[str, str], float] = field(default_factory=dict)

    def optimize(self, economy: Economy, calibration: Calibration, line: int) -> float:
        """Move the calibration to the optimum, and give the loss there."""
        if not self.parameters or not self.weights:
            raise limits.syntax_error(line, "'osr' needs 'osr_params' and 'optim_weights'.")
        limits.require(line, len(self.parameters), _MOST_PARAMETERS, "parameters in a rule")
        constants, guesses = economy.start(calibration)
        places = [economy.constants.index(name) for name in self.parameters]
        factor = cholesky_factor(
            calibration.std_devs(economy.shocks), calibration.correlation(economy.shocks)
        )
        rows, pairs = np.unique(
            [economy.variables.index(name) for pair in self.weights for name in pair],
            return_inverse=True,
        )
        weights = np.array(list(self.weights.values()))
        bounds = np.array([self.bounds.get(name, (-np.inf, np.inf)) for name in self.parameters])
        if not (bounds[:, 0] <= bounds[:, 1]).all():
            raise limits.syntax_error(line, "a lower bound of 'osr_params' is above its upper one.")
        start = constants[places] = np.clip(constants[places], *bounds.T)
        guesses = economy.solve(constants, guesses).steady_state

        def loss(point: Floats) -> float:
            constants[places] = point
            try:
                solution = economy.solve(constants, guesses, rough=False).solution
            except UnsolvedError:
                return math.inf
            covariance = second_moments(solution, factor, rows, 0).covariance
            total = float(weights @ covariance[pairs[::2], pairs[1::2]])
            return total if math.isfinite(total) else math.inf

        best, least = _minimize(loss, start, bounds)
        calibration.values.update(zip(self.parameters, best.tolist(), strict=True))
        return least


def _minimize(
    loss: Callable[[Floats], float], point: Floats, bounds: Floats
) -> tuple[Floats, float]:
    """Nelder and Mead's search, which takes an infinite loss, restarted until it stays put."""
    least = loss(point)
    for _ in range(_RESTARTS if math.isfinite(least) else 0):
        sizes = np.maximum(abs(point), 1)
        steps = np.where(point + 0.1 * sizes > bounds[:, 1], -0.1, 0.1) * sizes
        options = {
            "xatol": 1e-7 * sizes.max(),
            "fatol": 1e-12 * abs(least),
            "maxfev": 600 * len(point),
            "adaptive": len(point) > 2,
            "initial_simplex": np.vstack([point, point + np.diag(steps)]),
        }
        found = optimize.minimize(loss, point, method="Nelder-Mead", bounds=bounds, options=options)
        settled = least - found.fun <= 1e-9 * abs(least)
        point, least = found.x, float(found.fun)
        if settled and abs(point).max() < 1e6:
            return point, least
    raise ModelError(
        "'osr' found no rule with a least, finite loss. If the loss keeps falling as a coefficient "
        "grows, limit it in osr_params_bounds.",
        code="not_converged",
    )
