"""Seasonal-trend decomposition by loess (Cleveland, Cleveland, McRae and Terpenning 1990)."""

import math

import numpy as np

from services.models.core.numerics.arrays import Floats

SEASONAL_WINDOW = 11


def stl(
    y: Floats,
    seasons: int,
    seasonal_window: int = SEASONAL_WINDOW,
    trend_window: int | None = None,
    *,
    robust: bool = False,
) -> tuple[Floats, Floats]:
    """The trend and the seasonal part, with every loess of degree 1 and no jumps."""
    from statsmodels.tsa.stl._stl import STL

    usual = _odd_from(math.ceil(1.5 * seasons / (1 - 1.5 / seasonal_window) - 1e-9))
    smoother = STL(
        y,
        period=seasons,
        seasonal=seasonal_window,
        trend=trend_window or usual,
        low_pass=_odd_from(seasons + 1),
        robust=robust,
    )
    fit = smoother.fit(inner_iter=2 if robust else 5, outer_iter=15 if robust else 0)
    return np.asarray(fit.trend), np.asarray(fit.seasonal)


def seasonal_strength(seasonal: Floats, irregular: Floats, y: Floats) -> float:
    """max(0, 1 - var(I)/var(S + I)) (Wang, Smith and Hyndman 2006); 0 if y is all trend."""
    total = float(np.var(seasonal + irregular))
    return max(0.0, 1 - float(np.var(irregular)) / total) if total > 1e-20 * np.var(y) else 0.0


def _odd_from(number: int) -> int:
    return number + 1 - number % 2
