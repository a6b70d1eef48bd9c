"""The cyclical part of observed series."""

import numpy as np
from scipy import linalg

from services.models.core.numerics.arrays import Floats, Integers

_ROUNDING = 1e-12


def cycles(
    values: Floats, hp_lambda: float, steps: Integers | None = None, *, in_logs: bool
) -> Floats:
    """The Hodrick-Prescott cycle of each column, or if lambda is 0 the column less its mean.

    `steps` has each row's distance in periods from the first, where there may be gaps. A series
    that is all trend gets a cycle of exactly 0, so that no correlation is made of rounding errors.
    """
    steps = np.arange(len(values)) if steps is None else steps
    # The filter removes any straight line. Taking that out first leaves less to round.
    trend = np.vander(steps - steps.mean(), 2 if hp_lambda else 1)
    rest = values - trend @ np.linalg.lstsq(trend, values)[0]
    size = abs(values).max(axis=0, initial=1 if in_logs else 0)  # A log near 0 is rounded like 1.
    rest *= abs(rest).max(axis=0) > _ROUNDING * size
    return np.asarray(rest - _smooth_trend(rest, hp_lambda, steps) if hp_lambda else rest)


def _smooth_trend(values: Floats, hp_lambda: float, steps: Integers) -> Floats:
    """The trend t of Hodrick and Prescott (1997), with the periods that have no value left free.

    It solves (W + lambda D'D) t = W y, where D takes second differences and the diagonal W is 1
    for a known period and 0 for a gap. statsmodels' `hpfilter` has no W, and would close the gaps.
    """
    n = int(steps[-1]) + 1
    bands, known = np.zeros((3, n)), np.zeros((n, values.shape[1]))
    for offset, products in enumerate(([1, 4, 1], [-2, -2], [1])):
        bands[offset, : n - offset] = hp_lambda * np.convolve(np.ones(n - 2), products)
    bands[0, steps] += 1
    known[steps] = values
    return np.asarray(linalg.solveh_banded(bands, known, lower=True)[steps])
