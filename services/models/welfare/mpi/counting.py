"""The counting method of Alkire and Foster (2011).

A row's score c is the weighted sum of its deprivations, and it is poor if c reaches the cutoff. H
is the share of the poor, A their mean score, and M0 = H A.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from services.models.core.numerics.arrays import Floats, Integers, Mask
from services.models.welfare.statistics import UNDEFINED, Statistic, ratio

MEASURES = ("headcount", "intensity", "mpi")
_ON_THE_CUTOFF = 1e-12


class Key(NamedTuple):
    """Which figure a statistic is."""

    cutoff: str
    kind: str
    """A measure, or `censored`, `indicator` or `dimension`."""
    name: str = ""
    """The indicator or dimension that it is for."""


@dataclass(frozen=True)
class Deprivations:
    """Who is deprived of what, and what each indicator weighs."""

    flags: Mask  # (indicators, rows)
    score: Floats  # (rows,)
    weights: dict[str, float]
    dimensions: dict[str, list[str]]
    """The indicators of each dimension."""

    def take(self, rows: Integers) -> "Deprivations":
        """Those of some rows."""
        return replace(self, flags=self.flags.take(rows, axis=1), score=self.score[rows])

    def is_poor(self, cutoff: float) -> Mask:
        """Which rows reach a cutoff."""
        return self.score >= cutoff - _ON_THE_CUTOFF

    def statistics(self, cutoff: str, level: float, w: Floats) -> dict[Key, Statistic]:
        """H, A, M0, each indicator's censored headcount, and the shares of M0: all are ratios."""
        poor = self.is_poor(level)
        censored = self.score * poor
        found = {
            Key(cutoff, "headcount"): ratio(poor, 1, w),
            Key(cutoff, "intensity"): ratio(censored, poor, w),
            Key(cutoff, "mpi"): ratio(censored, 1, w),
        }
        shares = {}
        for name, deprived in zip(self.weights, self.flags & poor, strict=True):
            found[Key(cutoff, "censored", name)] = ratio(deprived, 1, w)
            shares[name] = self.weights[name], ratio(deprived, censored, w)
            found[Key(cutoff, "indicator", name)] = _weighted_sum([shares[name]])
        for dimension, names in self.dimensions.items():
            found[Key(cutoff, "dimension", dimension)] = _weighted_sum([shares[n] for n in names])
        return found

    def curve(self, cutoffs: Floats, w: Floats) -> dict[str, Floats]:
        """H, A and M0 at each of some rising cutoffs."""
        reached = np.searchsorted(cutoffs - _ON_THE_CUTOFF, self.score, "right")
        headcount, mpi = (
            np.bincount(reached, amounts, len(cutoffs) + 1)[:0:-1].cumsum()[::-1] / w.sum()
            for amounts in (w, w * self.score)
        )
        return {"headcount": headcount, "intensity": mpi / headcount, "mpi": mpi}

    def classical_errors(self, cutoff: float, w: Floats) -> dict[str, float]:
        """Those of a simple random sample of m rows, with the divisors of Shiri et al. (2023)."""
        poor, m, shares = self.is_poor(cutoff), np.float64(len(w)), w / w.sum()
        h, mpi = shares @ poor, shares @ (self.score * poor)
        of_mpi = shares @ (self.score * poor - mpi) ** 2 * m / (m - 1)
        of_headcount = h * (shares @ ~poor)
        of_intensity = (mpi / h) ** 2 * (of_mpi / mpi**2 - of_headcount / h**2)
        errors = np.sqrt(np.maximum([of_headcount, of_intensity, of_mpi], 0) / (m - 1))
        return dict(zip(MEASURES, errors, strict=True))


def _weighted_sum(parts: list[tuple[float, Statistic]]) -> Statistic:
    slopes = [(weight, part.derivative) for weight, part in parts if part.derivative]
    if not slopes:
        return UNDEFINED
    value = sum(weight * part.value for weight, part in parts)
    return Statistic(value, lambda: np.asarray(sum(weight * slope() for weight, slope in slopes)))
