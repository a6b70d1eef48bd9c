"""The paths that a system in levels follows, and its forecasts."""

from typing import Any

import numpy as np
from scipy import linalg

from services.models.core.contract.output import Columns, grid, stack
from services.models.core.data.windows import Window
from services.models.core.estimation import responses
from services.models.core.estimation.dynamics import Dynamics
from services.models.core.estimation.inference import critical_value
from services.models.core.estimation.linear import factor_of
from services.models.core.numerics.arrays import Floats
from services.models.series.forecasts import history, normal_levels
from services.models.series.kernels import autoregress
from services.models.series.levels import Levels
from services.models.series.system import System, lagged


def lag_matrices(coefficients: Floats) -> Floats:
    """From coefficients on blocks of lags (..., Kp, K) to the matrices (..., p, K, K)."""
    *batch, rows, k = coefficients.shape
    return coefficients.reshape(*batch, rows // k, k, k).mT


def lag_part(lags: Floats, y: Floats) -> Floats:
    """A_1 y_(t-1) + ... + A_p y_(t-p) in the fitted rows (T, K)."""
    return lagged(y, len(lags)) @ lags.mT.reshape(-1, y.shape[1])


def solve_many(lags: Floats, forcing: Floats) -> Floats:
    """The paths (T, K, B) that start from rest and are driven by `forcing` of that shape."""
    p, (steps, k, width) = len(lags), forcing.shape
    paths = np.zeros((k, p + steps, width))
    paths[:, p:] = forcing.swapaxes(0, 1)
    autoregress(paths, np.ascontiguousarray(lags))
    return paths[:, p:].swapaxes(0, 1)


def solve(lags: Floats, first: Floats, forcing: Floats) -> Floats:
    """The path (T, K) that follows the rows `first` (p, K) and is driven by `forcing` (T, K)."""
    path = np.ascontiguousarray(np.vstack([first, forcing]).T)[:, :, None]
    autoregress(path, np.ascontiguousarray(lags))
    return path[:, len(lags) :, 0].T


def forecast_table(
    dynamics: Dynamics, y: Floats, drift: Floats, times: list[Any], confidence: float
) -> Columns:
    """The table `forecast`, given the future (steps, K) of all that is not a lag."""
    lags, steps = dynamics.lags, len(drift)
    values = solve(lags, y[-len(lags) :], drift).T.ravel()
    errors = np.sqrt(responses.error_variances(lags, dynamics.covariance, steps)).T.ravel()
    margin = critical_value(confidence) * errors
    return grid(variable=dynamics.names, horizon=range(1, steps + 1)) | {
        "time": times * len(dynamics.names),
        "value": values,
        "std_error": errors,
        "lower": values - margin,
        "upper": values + margin,
    }


def levels_table(
    dynamics: Dynamics, forecast: Columns, window: Window, last_row: int, confidence: float
) -> Columns:
    """The table `forecast_levels`, for the variables that are logarithms, changes or growth."""
    if not forecast:
        return {}
    values = np.reshape(forecast["value"], (len(dynamics.names), -1))
    steps = values.shape[1]
    moves = responses.moving_average(dynamics.lags, steps, factor_of(dynamics.covariance))[:steps]
    tables = {}
    for j, name in enumerate(dynamics.names):
        if (levels := Levels.of(name, window, last_row)) and levels.name not in tables:
            # A shock in one step moves the errors of that step and of all later ones.
            blocks = (linalg.toeplitz(path, np.zeros(steps)) for path in moves[:, j].T)
            times = list(forecast["time"][:steps])
            tables[levels.name] = normal_levels(levels, times, values[j], blocks, confidence)
    return stack(tables.values())


def history_table(system: System, steps: int) -> Columns:
    """The table `history`: enough of the past to draw a forecast of so many steps after it."""
    if not steps:
        return {}
    series = zip(system.names, system.y.T, strict=True)
    return stack(history(name, system.times, values, steps) for name, values in series)
