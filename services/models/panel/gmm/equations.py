"""The stacked equations of a dynamic panel, on a grid of periods by entities.

Arrays are (T, N) or (T, N, k). Stacking gives (R, N, ...): first the T transformed rows, then under
`system` the T level rows. A row that an entity lacks is 0 throughout, and so adds to no sum.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from services.models.core.numerics.arrays import Floats, Mask


@dataclass(frozen=True)
class Equations:
    """Which rows exist, and how levels turn into them."""

    complete: Mask  # (T, N): y and all regressors are known
    orthogonal: bool = False
    system: bool = False

    @property
    def n_periods(self) -> int:
        """T."""
        return len(self.complete)

    @cached_property
    def transformed(self) -> Mask:
        """The transformed rows that exist, by their date."""
        return _deviating(self.complete) if self.orthogonal else _consecutive(self.complete)

    @cached_property
    def present(self) -> Mask:
        """The stacked rows that exist."""
        return np.concatenate([self.transformed, self.complete][: 1 + self.system])

    def stack(self, levels: Floats) -> Floats:
        """The stacked rows of a variable (T, N). Where it is missing they are 0."""
        known = self.complete & np.isfinite(levels)
        values = np.where(known, levels, 0)
        rows = _deviations(values, known) if self.orthogonal else differences(values, known)
        return np.concatenate([rows, values]) if self.system else rows

    def error_products(self) -> Iterator[tuple[int, int, Floats | float]]:
        """The entries (row, other, value) of H_i = M_i M_i' on and above the diagonal.

        M_i maps an entity's level errors to its stacked rows, so H_i is their covariance when those
        errors are white noise of variance 1. A value is one number, or one for each entity.
        """
        periods = self.n_periods
        later = _count_later(self.complete)
        for date in range(1, periods):
            yield date, date, 1.0 if self.orthogonal else 2.0
            if not self.orthogonal and date + 1 < periods:
                yield date, date + 1, -1.0
            if self.system and self.orthogonal:
                m = later[date - 1]
                yield date, periods + date - 1, np.sqrt(m / (m + 1))
                share = -1 / np.sqrt(np.maximum(m * (m + 1), 1))
                yield from ((date, periods + level, share) for level in range(date, periods))
            elif self.system:
                yield from ((date, periods + date, 1.0), (date, periods + date - 1, -1.0))
        if self.system:
            yield from ((row, row, 1.0) for row in range(periods, 2 * periods))


def differences(values: Floats, known: Mask) -> Floats:
    """x_t - x_(t-1) where both are known, else 0."""
    changes = np.zeros_like(values)
    changes[1:] = values[1:] - values[:-1]
    changes[~_consecutive(known)] = 0
    return changes


def _deviations(values: Floats, known: Mask) -> Floats:
    """sqrt(m/(m + 1)) (x_t - the mean of the m later values), from Arellano and Bover (1995).

    It is dated t + 1, so that an instrument's lag means the same as under differencing.
    """
    m = _count_later(known)
    later_sums = np.cumsum(values[:0:-1], axis=0)[::-1]
    rows = np.zeros_like(values)
    rows[1:] = np.sqrt(m / (m + 1))[:-1] * (values[:-1] - later_sums / np.maximum(m[:-1], 1))
    return np.where(_deviating(known), rows, 0)


def _count_later(known: Mask) -> Floats:
    return np.asarray(known.sum(axis=0) - np.cumsum(known, axis=0), float)


def _consecutive(known: Mask) -> Mask:
    return np.concatenate([np.zeros_like(known[:1]), known[1:] & known[:-1]])


def _deviating(known: Mask) -> Mask:
    return np.concatenate([np.zeros_like(known[:1]), (known & (_count_later(known) > 0))[:-1]])
