"""The data of an accounting exercise: checked, a head, detrended and in logs."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.names import quoted
from schemas.specs.time import Time
from services.models.core.contract.context import Context
from services.models.core.numerics.arrays import Floats, Labels
from services.models.dsge.series import Series
from services.models.dsge.wedges.spec import WHOLE_SAMPLE, Episode, WedgesSpec

_FEWEST_PERIODS = 8


@dataclass(frozen=True)
class Sample:
    """Consecutive periods, and the places among them that the spec names."""

    time: Labels
    dates: dict[str, Any]
    logs: Floats  # Of output, hours, investment, government and any imports.
    log_rates: Floats  # Of the exchange rates.
    import_share: float
    base: int
    episodes: dict[str, slice]


def read_sample(frame: pd.DataFrame, spec: WedgesSpec, context: Context) -> Sample:
    """Refuse by its term any value for which the model has no logarithm."""
    main = [
        spec.output,
        spec.hours,
        spec.investment,
        spec.government,
        *filter(None, [spec.imports]),
    ]
    terms = [*main, spec.population or "1", *spec.exchange_rates]
    whole = Series.read(frame, spec, terms, context)
    whole.window.warn_if_ragged([*main, *filter(None, [spec.population]), *spec.exchange_rates])
    series = _consecutive(whole, context)
    values, n = series.values, len(main)
    series.require(abs(values) < 1e100, "is missing or not finite")
    logs = series.logged().values
    series.require(
        (values < 1) | (np.arange(len(terms)) != 1), "is no share of time, being 1 or more,"
    )
    consumption = values[:, [0]] - values[:, [2]] - values[:, [3]]
    less = f"less {quoted(spec.investment)} and {quoted(spec.government)}"
    series.require(consumption > 0, f"{less} leaves no consumption")
    trend = np.log1p(spec.parameters.productivity_growth) * series.steps * spec.detrend
    scaled = logs[:, :n] - np.outer(logs[:, n] + trend, np.arange(n) != 1)
    share = np.mean(values[:, 4] / (values[:, 0] + values[:, 4])) if spec.imports else 0
    return Sample(
        series.labels,
        series.dates,
        scaled,
        logs[:, n + 1 :],
        spec.parameters.import_share or float(share),
        0 if spec.base_period is None else _base(series, spec.base_period),
        {e.name: _stretch(series, e) for e in spec.episodes}
        | {WHOLE_SAMPLE: slice(0, len(series))},
    )


def _consecutive(whole: Series, context: Context) -> Series:
    """Incomplete rows may be dropped at either end, but capital cannot be carried over a gap."""
    series = whole.trimmed(~np.isnan(whole.values.sum(axis=1)))
    series.require_periods(_FEWEST_PERIODS)
    if lost := len(whole) - len(series):
        detail = Message("{n} rows at the ends lack a term and were dropped.", n=lost)
        context.warn("rows_dropped", detail)
    if (gaps := np.diff(series.steps) != 1).any():
        before, remedy = series.labels[gaps.argmax()], series.window.step_advice or " Fill it."
        raise ModelError(
            f"The periods have a gap after {quoted(before)}.{remedy}", code="invalid_time"
        )
    return series


def _base(series: Series, period: Time) -> int:
    found = np.flatnonzero(series.between(period, period))
    if len(found) != 1:
        raise _outside(series, f"The base period {quoted(period)} must be one of the periods")
    return int(found[0])


def _stretch(series: Series, episode: Episode) -> slice:
    found = np.flatnonzero(series.between(episode.start, episode.end))
    ends_known = all(series.between(end, end).any() for end in (episode.start, episode.end))
    if len(found) < 2 or not ends_known:
        raise _outside(series, f"The episode {quoted(episode.name)} must span 2 or more periods")
    return slice(found[0], found[-1] + 1)


def _outside(series: Series, fault: str) -> ModelError:
    first, last = series.labels[[0, -1]]
    return ModelError(f"{fault} from {quoted(first)} to {quoted(last)}.", code="invalid_time")
