"""How often to difference a series, by the rules of Hyndman and Khandakar (2008)."""

import numpy as np

from services.models.core.estimation import unit_root
from services.models.core.estimation.covariance import usual_bandwidth
from services.models.core.estimation.linear import least_squares
from services.models.core.numerics.arrays import Floats
from services.models.series.arima.spec import ArimaSpec
from services.models.series.arma import Differencing
from services.models.series.stl import seasonal_strength, stl

_STRONG_SEASON = 0.64
_MOST_DIFFERENCES = 2
_FEWEST_ROWS = 4


def choose_differencing(y: Floats, x: Floats, seasons: int, spec: ArimaSpec) -> Differencing:
    """Those given, and the others from y less its least-squares fit on x, with holes bridged."""
    regular, seasonal = spec.difference, spec.seasonal_difference
    if regular != "auto" and seasonal != "auto":
        return Differencing(regular, seasonal, seasons)
    known = np.flatnonzero(~np.isnan(y))
    fit = least_squares(np.column_stack([np.ones(len(known)), x[known]]), y[known])
    rest = np.interp(np.arange(len(y)), known, fit.residuals)
    if seasonal == "auto":
        seasonal = int(1 < seasons < len(y) / 2 and _strength(rest, seasons) > _STRONG_SEASON)
    if regular == "auto":
        rest, regular = Differencing(0, seasonal, seasons).apply(rest), 0
        while regular < _MOST_DIFFERENCES and _has_unit_root(rest):
            rest, regular = np.diff(rest), regular + 1
    return Differencing(regular, seasonal, seasons)


def _strength(y: Floats, seasons: int) -> float:
    trend, seasonal = stl(y, seasons)
    return seasonal_strength(seasonal, y - trend - seasonal, y)


def _has_unit_root(y: Floats) -> bool:
    if len(y) < _FEWEST_ROWS:
        return False
    statistic = unit_root.kpss(y, "constant", usual_bandwidth(len(y)))
    return bool(statistic > unit_root.kpss_critical_values("constant")[1])
