"""The test of Zivot and Andrews (1992) for a unit root against a trend with one break."""

import numpy as np
from statsmodels.tsa.stattools import zivot_andrews as simulated_law

from services.models.core.estimation.unit_root import adf_columns
from services.models.core.numerics.arrays import Floats

# Their tables 2 to 4, at 1, 5 and 10 per cent.
CRITICAL_VALUES = {
    "intercept": (-5.34, -4.80, -4.58),
    "trend": (-4.93, -4.42, -4.11),
    "both": (-5.57, -5.08, -4.82),
}
_SHIFTS = {"intercept": [0], "trend": [1], "both": [0, 1]}


def lowest_ratio(y: Floats, lags: int, shift: str, trim: float) -> tuple[float, int]:
    """The lowest ADF t-ratio over the breaks, and the last position of the old regime, from 0.

    The product of any column with 1(t > b) is its sum from the end, and with (t - b) 1(t > b) the
    sum of such sums. So all the regressions together cost about as much as one.
    """
    columns = adf_columns(y, "trend", lags)
    n_obs, chosen, margin = len(columns), _SHIFTS[shift], int(trim * len(y))
    after = np.arange(max(margin, len(chosen), 2 * max(chosen)), len(y) - margin)
    after = after[(after > 0) & (after <= n_obs - 1 - max(chosen))]
    df = n_obs - (columns.shape[1] - 1) - len(chosen)
    if df < 1 or not len(after):
        return np.nan, 0
    q, r = np.linalg.qr(columns)
    once = q[::-1].cumsum(axis=0)
    products = np.stack([once, once.cumsum(axis=0)], axis=1)[after - 1][:, chosen]
    common, own = products[..., :-2], products[..., -2:] @ r[-2:, -2:]
    m = after.astype(float)
    raw = np.array([[m, m * (m + 1) / 2], [m * (m + 1) / 2, m * (m + 1) * (2 * m + 1) / 6]]).T
    dummies = raw[:, chosen][:, :, chosen] - common @ common.mT
    # The moments of the level and the difference, freed of everything else.
    freed = r[-2:, -2:].T @ r[-2:, -2:] - own.mT @ np.linalg.pinv(dummies, hermitian=True) @ own
    xx, xy, yy = freed[:, 0, 0], freed[:, 0, 1], freed[:, 1, 1]
    ratios = np.where(xx * yy - xy**2 > 0, xy * np.sqrt(df / (xx * yy - xy**2)), np.inf)
    return float(ratios.min()), len(y) - 1 - int(after[ratios.argmin()])


def p_value(statistic: float, shift: str) -> float:
    """Interpolated in the simulation of the limit law that statsmodels ships."""
    model = {"intercept": "c", "trend": "t", "both": "ct"}[shift]
    return float(simulated_law._za_crit(statistic, model)[0])
