"""The tables `forecast`, `forecast_levels` and `history` of one series."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from services.models.core.contract.output import Columns, Values, keyed
from services.models.core.estimation.inference import critical_value
from services.models.core.numerics.arrays import Floats
from services.models.series.levels import Levels

_LEAST_HISTORY = 24


def path_table(name: str, times: Sequence[Any], **columns: Floats) -> Columns:
    """A row for each step of one series' forecast."""
    steps: Columns = {"horizon": np.arange(1, len(times) + 1), "time": times}
    return keyed(steps | dict(columns), variable=name)


def normal_forecast(
    name: str, times: Sequence[Any], values: Floats, factor: Floats, confidence: float
) -> Columns:
    """The table `forecast`, for errors that are normal with the covariance FF'."""
    errors = np.linalg.norm(factor, axis=1)
    margin = critical_value(confidence) * errors
    return path_table(
        name, times, value=values, std_error=errors, lower=values - margin, upper=values + margin
    )


def normal_levels(
    levels: Levels | None,
    times: Sequence[Any],
    values: Floats,
    factors: Iterable[Floats],
    confidence: float,
) -> Columns:
    """The table `forecast_levels` for the same forecast; empty if the term is a level already."""
    if levels is None:
        return {}
    lower, upper = levels.band(values, factors, critical_value(confidence))
    return path_table(levels.name, times, value=levels.apply(values), lower=lower, upper=upper)


def history(name: str, times: Values, values: Floats, steps: int) -> Columns:
    """The table `history`: enough of the past to draw a forecast of so many steps after it."""
    shown = slice(-max(_LEAST_HISTORY, 4 * steps), None)
    return keyed({"time": times[shown], "value": values[shown]}, variable=name)
