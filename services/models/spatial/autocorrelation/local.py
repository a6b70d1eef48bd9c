"""Each entity's own part in spatial autocorrelation."""

import numpy as np
from scipy import special, stats

from services.models.core.contract.output import Columns
from services.models.core.numerics.arrays import Floats
from services.models.spatial.weights import Matrix

_QUADRANTS = np.array([["low_low", "low_high"], ["high_low", "high_high"]], object)


def local_measures(x: Floats, w: Matrix, significance: float) -> Columns:
    """The columns of the table `local`, from values (N) and a sparse W."""
    scale = np.abs(x).max()  # Squares must neither overflow nor vanish.
    z = (x - x.mean()) / scale
    lag, linked = w @ z, w.sum(axis=1) > 0
    statistic = np.where(linked, _moran_statistic(z, lag, w), np.nan)
    p_value = 2 * special.ndtr(-np.abs(statistic))
    adjusted, known = np.full(len(x), np.nan), np.isfinite(p_value)
    adjusted[known] = stats.false_discovery_control(p_value[known])
    quadrant = _QUADRANTS[(z > 0).astype(int), (lag > 0).astype(int)]
    return {
        "value": x,
        "spatial_lag": w @ x,
        "centred_value": z * scale,
        "centred_lag": lag * scale,
        "moran": z * lag / np.mean(z**2),
        "statistic": statistic,
        "p_value": p_value,
        "adjusted_p_value": adjusted,
        "quadrant": np.where(linked, quadrant, np.array(None)),
        "significant": np.where(known, adjusted < significance, np.array(None)),
        "getis_ord": _hot_spots(z, w),
    }


def _moran_statistic(z: Floats, lag: Floats, w: Matrix) -> Floats:
    """Anselin's (1995) I_i, standardised with z_i held fixed (Sokal, Oden and Thomson 1998)."""
    n, m2 = len(z), np.mean(z**2)
    total, squares = w.sum(axis=1), (w**2).sum(axis=1)
    spread = (squares - total**2 / (n - 1)) * (m2 - z**2 / (n - 1))
    spread[spread <= 1e-12 * squares * m2] = np.nan
    return np.asarray(z * (lag + z * total / (n - 1)) / np.sqrt(z**2 * spread * n / (n - 2)))


def _hot_spots(z: Floats, w: Matrix) -> Floats:
    """Ord and Getis's (1995) Gi* as a z value, with weight 1 on i and on each neighbour."""
    n, links = len(z), (w != 0).astype(float)
    k = links.sum(axis=1) + 1
    return np.asarray((z + links @ z) / np.sqrt(np.mean(z**2) * k * (n - k) / (n - 1)))
