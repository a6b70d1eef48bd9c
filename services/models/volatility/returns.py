"""From a table of prices or returns to aligned returns."""

import bisect
import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import jdatetime
import numpy as np
import pandas as pd

from schemas.errors import ModelError
from schemas.names import listing, quoted
from schemas.periods import parse_period
from schemas.terms import Node, parse_term
from services.models.core.contract.context import Context
from services.models.core.data.magnitudes import require_usual_size, require_variation
from services.models.core.data.observations import Observations
from services.models.core.data.timeline import Timeline
from services.models.core.numerics.arrays import Floats, Labels
from services.models.volatility.specs import ReturnsSpec

FEW_RETURNS, FEWEST_RETURNS = 250, 20
_FRIDAY = 5  # Of a date's ordinal, modulo 7.


@dataclass(frozen=True)
class Returns:
    """n consecutive returns of K series, and the regressors dated like them."""

    values: Floats  # (K, n)
    regressors: dict[str, Floats]
    times: Labels

    def positions(self, times: Sequence[object], field: str) -> list[int]:
        """The number of returns up to each time, rising. Each must part the sample anew."""

        def count(bound: object) -> int:
            def is_later(label: object) -> bool:
                return not Timeline.of(pd.Series([label])).between(end=bound)[0]

            return bisect.bisect_left(self.times.tolist(), True, key=is_later)

        found = [count(time) for time in times]
        for time, position in zip(times, found, strict=True):
            if not 0 < position < len(self.times) or found.count(position) > 1:
                raise ModelError(
                    f"`{field}`: {quoted(time)} repeats another time, or does not lie inside the "
                    f"returns, from {quoted(self.times[0])} to {quoted(self.times[-1])}.",
                    code="invalid_time",
                )
        return sorted(found)


def read_returns(
    frame: pd.DataFrame,
    spec: ReturnsSpec,
    series: Sequence[str],
    regressors: Mapping[str, Node],
    context: Context,
) -> Returns:
    """Sort, thin to the frequency, drop incomplete rows and transform."""
    _require_length(len(frame))
    terms, k = [*series, *regressors], len(series)
    trees = [*map(parse_term, series), *regressors.values()]
    values, times = _columns(frame, spec, trees, context)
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
    return Returns(values[:k], dict(zip(regressors, values[k:], strict=True)), times)


def warn_if_few(n: int, context: Context) -> None:
    """Warn of a sample too short for a model of the variance."""
    if n < FEW_RETURNS:
        detail = f"With {n} returns, under {FEW_RETURNS}, estimates of a variance are imprecise."
        context.warn("few_observations", detail)


def robust_spread(values: Floats) -> float:
    """The median absolute deviation, scaled to estimate a normal standard deviation."""
    return float(1.4826 * np.median(abs(values - np.median(values))))


def _columns(
    frame: pd.DataFrame, spec: ReturnsSpec, trees: list[Node], context: Context
) -> tuple[Floats, Labels]:
    rows = Observations(frame, time=spec.time)
    if not spec.time:
        numbers = np.arange(1, len(frame) + 1).astype(object)
        return np.array([rows.evaluate(tree) for tree in trees]), numbers
    order = rows.order
    if undated := len(frame) - len(order):
        context.warn("rows_dropped", f"{undated:,} rows have no time and were dropped.")
    times = rows.periods.labels[rows.periods.codes[order]]
    return np.array([rows.evaluate(tree)[order] for tree in trees]), times


def _require_length(n: int) -> None:
    if n < FEWEST_RETURNS:
        detail = f"Too few rows: {n} can be used, and a model of volatility needs {FEWEST_RETURNS}."
        raise ModelError(detail, code="too_few_rows")


def _require_usable(values: Floats, times: Labels, terms: list[str], n_prices: int) -> None:
    for bad, fault in (
        (np.isinf(values), "is not finite"),
        (values[:n_prices] <= 0, "is a price that is not positive"),
    ):
        for term, t in np.argwhere(bad)[:1]:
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
    kept, causes = ~missing.any(axis=0), listing(np.array(terms)[missing.any(axis=1)])
    context.warn("rows_dropped", f"{(~kept).sum():,} rows lack {causes} and were dropped.")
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
    if frequency == "weekly":
        ordinal = day.ordinal + (_FRIDAY - day.ordinal) % 7
    else:
        year, month = divmod(12 * day.year + day.number, 12)
        ordinal = replace(day, year=year, number=month + 1, day=1).ordinal - 1
    end = datetime.date.fromordinal(ordinal)
    return str(jdatetime.date.fromgregorian(date=end) if day.calendar == "jalali" else end)


def _warn_of_reversals(returns: Floats, times: Labels, name: str, context: Context) -> None:
    smaller = np.minimum(abs(returns[:-1]), abs(returns[1:]))
    cancel = abs(returns[:-1] + returns[1:]) < 0.15 * smaller
    spikes = cancel & (smaller > 10 * (robust_spread(returns) or returns.std()))
    if spikes.any():
        context.warn(
            "spike_reversal",
            f"{quoted(name)} has an extreme return at {listing(times[:-1][spikes], 5)} that the "
            "next one cancels, as a mistyped price would give. Check the data there.",
        )
