"""From a table of prices or returns to aligned returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.names import quoted
from schemas.periods import parse_period
from schemas.terms import Node, looks_along_time, parse_term
from services.models.core.contract.context import Context
from services.models.core.data.calendars import date_of
from services.models.core.data.future import month_end, periods_after
from services.models.core.data.magnitudes import require_usual_size, require_variation
from services.models.core.data.timeline import Timeline
from services.models.core.data.windows import SeriesWindow
from services.models.core.numerics.arrays import Floats, Integers, Labels, Mask
from services.models.volatility.specs import ReturnsSpec

FEW_RETURNS, FEWEST_RETURNS = 250, 20
_FRIDAY = 5  # Of a date's ordinal, modulo 7.


@dataclass(frozen=True)
class Returns:
    """n consecutive returns of K series, and the regressors dated like them."""

    values: Floats  # (K, n)
    regressors: dict[str, Floats]
    times: Labels
    timeline: Timeline
    """Holds all of `times`."""

    def after(self, time: object, count: int) -> list[Any]:
        """The labels of the periods that follow one of `times`."""
        return periods_after(
            self.timeline, self.timeline.periods.labels.tolist().index(time), count
        )

    def dates(self, n_obs: int) -> dict[str, Any]:
        """`sample_start` and `sample_end` of a fit to the last `n_obs` returns."""
        return {"sample_start": self.times[-n_obs], "sample_end": self.times[-1]}

    def positions(self, times: Sequence[object], field: str) -> list[int]:
        """The number of returns up to each time, rising. Each must part the sample anew."""
        periods = self.timeline.periods
        is_return = pd.Index(periods.labels).isin(self.times)
        found = [
            int(np.count_nonzero(is_return & (np.array(self.timeline.distances(time)) <= 0)))
            for time in times
        ]
        for time, position in zip(times, found, strict=True):
            if not 0 < position < len(self.times) or found.count(position) > 1:
                raise ModelError(
                    f"`{field}`: {quoted(time)} repeats another time, or does not lie inside the "
                    f"returns, from {quoted(self.times[0])} to {quoted(self.times[-1])}.",
                    code="invalid_time",
                )
        return sorted(found)


def window_of(
    frame: pd.DataFrame,
    spec: ReturnsSpec,
    context: Context,
    series: Sequence[str],
    regressors: Sequence[str] = (),
) -> SeriesWindow:
    """The table without its holidays.

    A regressor may well have a value while the market is closed, and its lag then reaches that
    day. But if the series' own terms look back, as `diff(log(p))` does, the day has to go.
    """
    _require_length(len(frame))
    looks_back = any(looks_along_time(parse_term(term)) for term in series)
    return SeriesWindow(
        frame, spec, context, traded=series if looks_back else [*series, *regressors]
    )


def read_returns(
    window: SeriesWindow,
    spec: ReturnsSpec,
    series: Sequence[str],
    context: Context,
    *,
    regressors: Mapping[str, Node] | None = None,
    lags: int = 0,
) -> Returns:
    """Thin to the frequency, drop incomplete rows and transform.

    The price behind the first return, and the `lags` of the mean, come from before `start`.
    """
    regressors = regressors or {}
    terms, k = [*series, *regressors], len(series)
    trees = [*map(parse_term, series), *regressors.values()]
    window.warn_if_ragged(series, regressors)
    earlier = _lead_in(window, spec, series, lags + (spec.transform != "none"))
    rows = np.concatenate([earlier, window.rows])
    values, times = np.array([window.evaluate(tree)[rows] for tree in trees]), window.labels(rows)
    _require_usable(values, times, terms, k if spec.transform != "none" else 0)
    if spec.frequency:
        values, times = _last_of_each_period(values, times, spec.frequency)
    values, times = _complete(values, times, series, context)
    if spec.transform != "none":
        ratios = values[:k, 1:] / values[:k, :-1]
        changes = np.log(ratios) if spec.transform == "log_return_pct" else ratios - 1
        values, times = np.vstack([100 * changes, values[k:, 1:]]), times[1:]
    values, times = _complete(values, times, terms, context)
    _require_length(len(times))
    for name, returns in zip(series, values, strict=False):
        require_variation(returns, name)
        logs = np.log1p(returns / 100) if spec.transform == "simple_return_pct" else returns
        _warn_of_reversals(logs, times, name, context)
    for name, regressor in zip(regressors, values[k:], strict=True):
        require_usual_size(regressor, name)
    timeline = Timeline.of(pd.Series(times.tolist())) if spec.frequency else window.calendar
    return Returns(values[:k], dict(zip(regressors, values[k:], strict=True)), times, timeline)


def warn_if_few(n: int, context: Context) -> None:
    """Warn of a sample too short for a model of the variance."""
    if n < FEW_RETURNS:
        detail = Message(
            "With {n} returns, under {least}, estimates of a variance are imprecise.",
            n=n,
            least=FEW_RETURNS,
        )
        context.warn("few_observations", detail)


def robust_spread(values: Floats) -> float:
    """The median absolute deviation, scaled to estimate a normal standard deviation."""
    return float(1.4826 * np.median(abs(values - np.median(values))))


def _lead_in(
    window: SeriesWindow, spec: ReturnsSpec, series: Sequence[str], count: int
) -> Integers:
    """The last rows before `start` that have all the series, one for each of `count` periods."""
    before = window.order[: np.argmax(window.inside[window.order])]
    before = before[np.isfinite([window.values(term)[before] for term in series]).all(axis=0)]
    if spec.frequency and len(before):
        labels = window.labels(np.append(before, window.rows[0]))
        ends = np.array([_period_end(label, spec.frequency) for label in labels])
        before = before[ends[:-1] != ends[1:]]
    return before[max(len(before) - count, 0) :]


def _require_length(n: int) -> None:
    if n < FEWEST_RETURNS:
        detail = f"Too few rows: {n} can be used, and a model of volatility needs {FEWEST_RETURNS}."
        raise ModelError(detail, code="too_few_rows")


def _require_usable(values: Floats, times: Labels, terms: list[str], n_prices: int) -> None:
    for bad, fault in (
        (np.isinf(values), "is not finite"),
        (values[:n_prices] <= 0, "is a price that is not positive"),
    ):
        if bad.any():
            term, t = np.argwhere(bad)[0]
            raise ModelError(
                f"{quoted(terms[term])} {fault} at {quoted(times[t])}. Correct that value, or "
                "leave its cell empty.",
                code="invalid_data",
            )


def _complete(
    values: Floats, times: Labels, terms: Sequence[str], context: Context
) -> tuple[Floats, Labels]:
    """Without the periods in which one of the leading rows, named by `terms`, is missing."""
    missing = np.isnan(values[: len(terms)])
    if not missing.any():
        return values, times
    kept: Mask = ~np.any(missing, axis=0)
    causes = np.array(terms)[missing.any(axis=1)]
    detail = Message("{n} rows lack {terms:label} and were dropped.", n=(~kept).sum(), terms=causes)
    # A difference or a lag always costs the first rows.
    context.warn("rows_dropped", detail, routine=bool(kept[kept.argmax() :].all()))
    return np.ascontiguousarray(values[:, kept]), times[kept]


def _last_of_each_period(values: Floats, times: Labels, frequency: str) -> tuple[Floats, Labels]:
    ends = [_period_end(time, frequency) for time in times]
    last = pd.DataFrame(values.T).groupby(np.array(ends)).last()
    return np.array(last.to_numpy(float).T, order="C"), last.index.to_numpy(object)


def _period_end(time: object, frequency: str) -> str:
    """The Friday of a date's week, or the last day of its month, in the date's own calendar."""
    day = parse_period(str(time)[:10])
    if not day or day.frequency != "day":
        detail = f"`frequency` needs a `time` column of dates, and {quoted(time)} is none."
        raise ModelError(detail, code="invalid_time")
    if frequency == "monthly":
        return month_end(day).label
    return date_of(day.ordinal + (_FRIDAY - day.ordinal) % 7, day.calendar).label


def _warn_of_reversals(returns: Floats, times: Labels, name: str, context: Context) -> None:
    smaller = np.minimum(abs(returns[:-1]), abs(returns[1:]))
    cancel = abs(returns[:-1] + returns[1:]) < 0.15 * smaller
    spikes = cancel & (smaller > 10 * (robust_spread(returns) or returns.std()))
    if spikes.any():
        detail = Message(
            "{name:quoted} has an extreme return at {times:quoted} that the next one cancels, as "
            "a mistyped price would give. Check the data there.",
            name=name,
            times=times[:-1][spikes],
        )
        context.warn("spike_reversal", detail)
