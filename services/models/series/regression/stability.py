"""Whether a regression's coefficients change: Chow's test, the CUSUM, and Bai-Perron breaks."""

import itertools
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from schemas.errors import ModelError
from schemas.messages import Message
from services.models.core.estimation.inference import (
    HypothesisTest,
    NotApplicableError,
    nested_f_test,
)
from services.models.core.estimation.linear import LeastSquares, least_squares
from services.models.core.numerics.arrays import Floats
from services.models.series.design import gaussian_log_likelihood
from services.models.series.recursive import best_partitions, recursive_residuals

_MOST_SEARCH_STEPS = 2e11  # About ten minutes.


def chow(x: Floats, y: Floats, ssr: float, n_old: int) -> HypothesisTest:
    """Chow's (1960) F test that the first `n_old` rows and the others share their coefficients."""
    n, k = x.shape
    if min(n_old, n - n_old) < k:
        raise NotApplicableError(Message("a regime has fewer rows than coefficients"))
    fits = [least_squares(x[part], y[part]) for part in (slice(n_old), slice(n_old, None))]
    rank = sum(int(fit.kept.sum()) for fit in fits)
    null = Message("The coefficients are the same before and after the break.")
    return nested_f_test(ssr, sum(fit.ssr for fit in fits), rank - k, n - rank, null)


def cusum_path(x: Floats, fit: LeastSquares) -> Floats | None:
    """W_r, the sum of r of the m = T - k recursive residuals over sqrt(m) times their std_dev.

    None if the first k rows do not determine the coefficients (Brown, Durbin and Evans 1975).
    """
    n, k = x.shape
    table = _scaled(x, fit)
    residuals = recursive_residuals(table)
    if n - k < 2 or abs(residuals[:k]).max() > 1e-8:
        return None
    return np.asarray(residuals[k:].cumsum() / (residuals[k:].std(ddof=1) * np.sqrt(n - k)))


def cusum_shape(length: int) -> Floats:
    """1 + 2r/m, the shape of the boundary."""
    return 1 + 2 * np.arange(1, length + 1) / length


def cusum_test(path: Floats | None) -> HypothesisTest:
    """The largest |W_r|/(1 + 2r/m)."""
    if path is None:
        raise NotApplicableError(Message("the first rows do not determine the coefficients"))
    statistic = float((abs(path) / cusum_shape(len(path))).max())
    return HypothesisTest(
        statistic=statistic,
        p_value=_crossing_probability(statistic),
        null_hypothesis=Message("The coefficients are constant over time."),
    )


def cusum_critical_value(significance: float) -> float:
    """The boundary's scale, to the three decimals of the published 0.948 at 5%."""
    root = optimize.brentq(lambda a: _crossing_probability(a) - significance, 0, 20)
    return round(float(root), 3)


def _crossing_probability(a: float) -> float:
    """That Brownian motion leaves +-a (1 + 2t) by t = 1: Anderson's (1960) series."""
    if a < 0.05:
        return 1.0
    j = np.arange(1, 101)
    between = special.ndtr((3 - 2 * j) * a) - special.ndtr((-3 - 2 * j) * a)
    terms = (-1.0) ** (j + 1) * np.exp(-4 * (j * a) ** 2) * between
    return float(min(2 * (special.ndtr(-3 * a) + terms.sum()), 1))


@dataclass(frozen=True)
class Partition:
    """The best way to cut the sample into so many regimes."""

    edges: list[int]
    """0, the first row of each later regime, and T."""
    ssr: float
    bic: float

    @property
    def regimes(self) -> list[slice]:
        """The rows of each regime."""
        return [slice(*pair) for pair in itertools.pairwise(self.edges)]


def bai_perron(x: Floats, fit: LeastSquares, most: int, trim: float) -> list[Partition]:
    """The partitions with the least SSR, for 0 to `most` breaks or as many as fit.

    bic = -2 lnL + (k + 1)(breaks + 1) ln T counts each date and the variance (Yao 1988).
    """
    n, k = x.shape
    shortest = int(trim * n + 1e-9)
    if shortest <= k:
        raise ModelError(
            f"With this `trim` a regime may have {shortest} rows, too few for {k} coefficients. "
            "Raise `trim`, or use fewer terms.",
            code="too_few_rows",
        )
    if (n * (k + 2)) ** 2 > _MOST_SEARCH_STEPS:
        detail = f"{n:,} rows of {k} terms are too many to search for breaks. Cut the sample."
        raise ModelError(detail, code="limit_exceeded")
    count = min(most, n // shortest - 1) + 1
    ssr, starts = np.full((count, n + 1), np.inf), np.zeros((count, n + 1), np.int64)
    best_partitions(_scaled(x, fit), shortest, ssr, starts)
    partitions = []
    for n_breaks in range(count):
        edges = [n]
        for m in range(n_breaks, -1, -1):
            edges.insert(0, int(starts[m, edges[0]]))
        # Below this floor the regimes fit exactly, and more breaks would only trim rounding.
        squares = max(float(ssr[n_breaks, n]), 1e-20 * n) * fit.ssr / n
        bic = (k + 1) * (n_breaks + 1) * np.log(n) - 2 * gaussian_log_likelihood(squares, n)
        partitions.append(Partition(edges, squares, bic))
    return partitions


def _scaled(x: Floats, fit: LeastSquares) -> Floats:
    """[x, y] as orthogonal columns with a mean square of 1. No stretch of rows fits differently."""
    table = np.column_stack([x @ fit.root, fit.residuals / np.sqrt(fit.ssr)])
    return np.ascontiguousarray(table * np.sqrt(len(x)))
