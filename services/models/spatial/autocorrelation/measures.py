"""Global measures of spatial autocorrelation, with their moments under no autocorrelation.

Moran's I and Geary's C follow Cliff and Ord (1981), and G follows Getis and Ord (1992).
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from services.models.core.contract.context import Context
from services.models.core.estimation.resampling import resample
from services.models.core.numerics.arrays import Floats
from services.models.spatial.weights import Matrix

_BATCH_CELLS = 200_000


@dataclass(frozen=True)
class Measure:
    """A statistic of the values (N), or of each column of shuffled values (N, m)."""

    of: Callable[[Floats], Floats]
    expected: float
    second_moment: float

    @property
    def variance(self) -> float:
        """NaN where it is only rounding, as when every pair has the same weight."""
        variance = self.second_moment - self.expected**2
        return variance if variance > 1e-12 * self.second_moment else np.nan


def weight_sums(w: Matrix) -> tuple[float, float, float]:
    """S0 = sum w_ij, S1 = sum (w_ij + w_ji)^2/2 and S2 = sum (row total + column total)^2."""
    return w.sum(), ((w + w.T) ** 2).sum() / 2, np.sum((w.sum(axis=0) + w.sum(axis=1)) ** 2)


def moran(x: Floats, w: Matrix, *, normal: bool) -> Measure:
    """I = (N/S0) z'Wz/z'z."""
    n, (s0, s1, s2), mean = float(len(x)), weight_sums(w), x.mean()
    scale = n / s0 / np.sum((x - mean) ** 2)

    def of(values: Floats) -> Floats:
        return np.asarray(scale * _quadratic(w, values - mean))

    if normal:
        moment = (n**2 * s1 - n * s2 + 3 * s0**2) / (n**2 - 1)
    else:
        moment = n * ((n**2 - 3 * n + 3) * s1 - n * s2 + 3 * s0**2)
        moment -= _kurtosis(x) * ((n**2 - n) * s1 - 2 * n * s2 + 6 * s0**2)
        moment /= (n - 1) * (n - 2) * (n - 3)
    return Measure(of, -1 / (n - 1), moment / s0**2)


def geary(x: Floats, w: Matrix, *, normal: bool) -> Measure:
    """C = (N - 1) sum w_ij (x_i - x_j)^2/(2 S0 z'z)."""
    n, (s0, s1, s2), mean = float(len(x)), weight_sums(w), x.mean()
    scale = (n - 1) / (2 * s0 * np.sum((x - mean) ** 2))
    degrees = w.sum(axis=0) + w.sum(axis=1)

    def of(values: Floats) -> Floats:
        z = values - mean
        return np.asarray(scale * (degrees @ z**2 - 2 * _quadratic(w, z)))

    if normal:
        variance = ((2 * s1 + s2) * (n - 1) - 4 * s0**2) / (2 * (n + 1))
    else:
        k = _kurtosis(x)
        variance = (
            (n - 1) * s1 * (n**2 - 3 * n + 3 - (n - 1) * k)
            - (n - 1) * s2 * (n**2 + 3 * n - 6 - (n**2 - n + 2) * k) / 4
            + s0**2 * (n**2 - 3 - (n - 1) ** 2 * k)
        ) / (n * (n - 2) * (n - 3))
    return Measure(of, 1.0, 1 + variance / s0**2)


def getis_ord(x: Floats, w: Matrix) -> Measure:
    """G = sum w_ij x_i x_j over the sum of x_i x_j for i != j, for values that are not negative."""
    n, (s0, s1, s2) = float(len(x)), weight_sums(w)
    m1, m2, m3, m4 = (np.sum(x**power) for power in range(1, 5))
    moment = (
        ((n**2 - 3 * n + 3) * s1 - n * s2 + 3 * s0**2) * m2**2
        - ((n**2 - n) * s1 - 2 * n * s2 + 6 * s0**2) * m4
        - (2 * n * s1 - (n + 3) * s2 + 6 * s0**2) * m1**2 * m2
        + (4 * (n - 1) * s1 - 2 * (n + 1) * s2 + 8 * s0**2) * m1 * m3
        + (s1 - s2 + s0**2) * m1**4
    ) / ((m1**2 - m2) ** 2 * n * (n - 1) * (n - 2) * (n - 3))
    return Measure(lambda v: _quadratic(w, v) / (m1**2 - m2), s0 / (n * (n - 1)), moment)


def permutation_p_values(
    x: Floats,
    measures: list[Measure],
    permutations: int,
    context: Context,
) -> Floats:
    """min(1, 2 (1 + draws in the nearer tail)/(1 + permutations)). A tie is in both tails."""
    observed = np.array([measure.of(x) for measure in measures])
    rounding = 1e-12 * np.sqrt([measure.second_moment for measure in measures])

    def draw(size: int, rng: np.random.Generator) -> Floats:
        shuffled = np.ascontiguousarray(rng.permuted(np.tile(x, (size, 1)), axis=1).T)
        return np.column_stack([measure.of(shuffled) for measure in measures])

    batch = max(_BATCH_CELLS // len(x), 1)
    excess = resample(permutations, draw, context, batch=batch, partial=True) - observed
    tails = np.sum([excess >= -rounding, excess <= rounding], axis=1)
    p_values = np.minimum(1, 2 * (1 + tails.min(axis=0)) / (1 + permutations))
    return np.where(np.isfinite(observed), p_values, np.nan)


def _quadratic(w: Matrix, values: Floats) -> Floats:
    return np.asarray(np.einsum("i...,i...->...", values, w @ values))


def _kurtosis(x: Floats) -> float:
    z = x - x.mean()
    return float(np.mean(z**4) / np.mean(z**2) ** 2)
