"""The jump test of Laurent, Lecourt and Palm (2016).

Each return is standardized by a filter that jumps do not sway. The largest has a Gumbel law.
"""

from dataclasses import dataclass

import numpy as np

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.names import quoted
from services.models.core.contract.context import Context
from services.models.core.contract.output import Columns
from services.models.core.numerics.arrays import Floats, Labels, Mask
from services.models.core.numerics.derivatives import numerical_gradient
from services.models.core.numerics.optimize import Problem, climb
from services.models.volatility.breaks.bounded import BoundedFilter
from services.models.volatility.garch.recursion import numbered
from services.models.volatility.returns import robust_spread
from services.models.volatility.specs import OneSeriesSpec

_SETTLED = 0.01


@dataclass(frozen=True)
class Jumps:
    """A series against its robust conditional mean and variance."""

    y: Floats
    mean: Floats
    statistic: Floats
    critical_value: float
    estimates: dict[str, float]

    @property
    def found(self) -> Mask:
        """The periods with a jump."""
        return abs(self.statistic) > self.critical_value

    @property
    def count(self) -> int:
        """Their number."""
        return int(self.found.sum())

    @property
    def filtered(self) -> Floats:
        """The series with the conditional mean in place of each jump."""
        return np.where(self.found, self.mean, self.y)

    def table(self, times: Labels) -> Columns:
        """The table `jumps`."""
        at = np.flatnonzero(self.found)
        return {
            "time": times[at],
            "position": at + 1,
            "value": self.y[at],
            "statistic": self.statistic[at],
            "filtered": self.mean[at],
        }


def critical_value(n: int, significance: float) -> float:
    """The Gumbel quantile of the largest of n absolute standard normal values."""
    root = np.sqrt(2 * np.log(n))
    return float(root - (np.log(np.pi * np.log(n)) / 2 + np.log(-np.log1p(-significance))) / root)


def find(y: Floats, spec: OneSeriesSpec, context: Context) -> Jumps:
    """Fit the filter to y in units of its robust spread, and test each return."""
    centre, spread = np.median(y), robust_spread(y)
    if spread <= 1e-9 * y.std():
        raise ModelError(
            f"Over half of the returns of {quoted(spec.y)} are equal, so every move would count as "
            "a jump. Use a lower `frequency`, or a stretch in which the price moves.",
            code="constant_series",
        )
    names = ["mu", *numbered("ar", spec.ar), *numbered("ma", spec.ma), "omega", "alpha1", "beta1"]
    if len(y) < 2 * len(names) + 10:
        detail = f"Too few rows: {len(y)} returns cannot fit a jump filter of this `ar` and `ma`."
        raise ModelError(detail, code="too_few_rows")
    scaled = (y - centre) / spread
    point = _fit(scaled, spec, context)
    run = BoundedFilter(point, scaled, spec.ar)
    mean, statistic = run.mean, run.errors / np.sqrt(run.variance)
    point[0], point[-3] = centre + spread * point[0], spread**2 * point[-3]
    limit = critical_value(len(y), spec.jump_significance)
    return Jumps(y, centre + spread * mean, statistic, limit, dict(zip(names, point, strict=True)))


def _fit(y: Floats, spec: OneSeriesSpec, context: Context) -> Floats:
    def evaluate(point: Floats) -> tuple[float, Floats]:
        run = BoundedFilter(point, y, spec.ar)
        return run.terms().sum(), run.gradient()

    def information(point: Floats) -> Floats:
        scores = numerical_gradient(lambda x: BoundedFilter(x, y, spec.ar).terms(), point)
        return scores @ scores.T

    n_mean = 1 + spec.ar + spec.ma
    lower, upper = np.array([(-np.inf, np.inf)] * n_mean + [(1e-6, np.inf), (0, np.inf), (0, 1)]).T
    problem = Problem(evaluate, lower, upper, information)
    ends = [climb(problem, start, 1e-8) for start in _starts(spec.ar, spec.ma)]
    point, value, _ = max(ends, key=lambda end: end[1])
    # Clipping leaves kinks that no Hessian describes, so the check is a fresh search from the end.
    again, higher, _ = climb(problem, point, 1e-8)
    if higher > value + _SETTLED:
        context.warn(
            "not_converged", Message("The jump filter's search did not settle. Lower `ar` or `ma`.")
        )
    return again


def _starts(ar: int, ma: int) -> list[Floats]:
    pairs = (0.05, 0.93), (0.12, 0.8), (0.25, 0.65), (0.2, 0.2)
    starts = [np.array([0] * (1 + ar + ma) + [1 - a - b, a, b]) for a, b in pairs]
    # AR and MA terms that nearly cancel form a ridge, with peaks towards either end.
    for root in (0.8, -0.8) if ar and ma else ():
        starts.append(starts[0].copy())
        starts[-1][[1, 1 + ar]] = root, -root
    return starts
