"""`series.disaggregate`: the two tables set on one calendar, and the chosen method."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.names import quoted
from schemas.periods import PERIODS_A_YEAR, Period
from schemas.specs.time import TimeSpec
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Output
from services.models.core.data.calendars import coarsened, read_period
from services.models.core.data.timeline import months_of
from services.models.core.data.windows import SeriesWindow
from services.models.core.estimation.inference import Estimates
from services.models.core.estimation.kept import keep_estimates
from services.models.core.estimation.perfect_fit import check_perfect_fit
from services.models.core.numerics.arrays import Floats
from services.models.series import design
from services.models.series.disaggregate import methods
from services.models.series.disaggregate.spec import DisaggregateSpec


@dataclass(frozen=True)
class ShortPeriods:
    """The periods of the result, from the start of y's first. `ratio` of them make one of y's."""

    times: list[Any]
    ratio: int
    indicators: design.Named


def estimate(data: Data, spec: DisaggregateSpec, context: Context) -> Output:
    """Split each period of y."""
    window = SeriesWindow(data["main"], spec, context)
    rows = design.unbroken_span(window, {spec.y: window.values(spec.y)})
    y, first = window.values(spec.y)[rows], _period(window, rows[0], spec.time)
    if spec.x:
        short = _indicated(data["indicators"], first, len(y), spec, context)
    else:
        short = _plain(first, len(y), spec.seasons or 1)
    n = len(short.times)
    c = methods.aggregation_matrix(spec.aggregation, short.ratio, len(y), n)
    output = Output({"n_obs": len(y), **window.dates(rows), "n_periods": n})
    if spec.method == "denton":
        x = next(iter(short.indicators.values()), np.ones(n))
        if spec.proportional and not ((x > 0).all() or (x < 0).all()):
            raise ModelError(
                f"{quoted(spec.x[0])} is 0 or changes its sign, so no ratio to it can be smooth. "
                "Set `proportional` to false."
            )
        values = methods.denton(y, x, c, proportional=spec.proportional)
    else:
        context.require("max_cells", 2 * n * n, "cells in the errors' covariance")
        columns = design.joined({"const": np.ones(n)}, short.indicators)
        x = np.column_stack(list(columns.values()))
        plain = design.full_rank_fit(c @ x, y, list(columns))
        is_perfect = check_perfect_fit(plain.residuals, y, spec.y, context, plain.terms_size)
        rho = (spec.rho or 0.0) if is_perfect else spec.rho
        fit = methods.chow_lin(y, x, list(columns), c, rho)
        _report_regression(output, fit, list(columns), is_perfect, spec, context)
        values = fit.values
    _warn_if_negative(values, y, context)
    extrapolated = np.arange(n) >= short.ratio * len(y)
    output.tables["series"] = {"time": short.times, "value": values, "extrapolated": extrapolated}
    return output


def _report_regression(
    output: Output,
    fit: methods.ChowLinFit,
    names: list[str],
    is_perfect: bool,
    spec: DisaggregateSpec,
    context: Context,
) -> None:
    gls = fit.whitened
    df = len(gls.residuals) - len(names)
    sigma = np.nan if is_perfect else np.sqrt(gls.ssr / df)
    estimates = Estimates.from_factor(names, gls.coefficients, gls.root * sigma, df)
    output.tables["coefficients"] = estimates.table(spec.confidence)
    output.kept = keep_estimates(estimates)
    if is_perfect:
        return
    output.summary |= {"rho": fit.rho, "log_likelihood": fit.log_likelihood}
    if spec.rho is None and not 1e-6 < fit.rho < methods.MOST_RHO - 1e-6:
        detail = Message(
            "The estimate of rho, {rho}, is at the edge of its range. At 0 the series steps from "
            "one year to the next; near 1 y is not cointegrated with the indicators.",
            rho=round(fit.rho, 5),
        )
        context.warn("parameter_at_bound", detail)


def _warn_if_negative(values: Floats, y: Floats, context: Context) -> None:
    if (y > 0).all() and (values < 0).any():
        detail = Message(
            "y is always positive, but {n} of the values are not.", n=(values < 0).sum()
        )
        context.warn("negative_values", detail)


def _period(window: SeriesWindow, row: int, column: str | None) -> Period:
    """A row's period at the table's own frequency, which a date may only stand for."""
    label, frequency = window.labels(np.array([row]))[0], window.calendar.frequency or "year"
    period = window.calendar.dated[window.periods.codes[row]] or read_period(label)
    if period is None or frequency not in PERIODS_A_YEAR:
        detail = f"The column {quoted(column)} must hold years, quarters or months."
        raise ModelError(detail, code="invalid_time")
    return coarsened(period, frequency, str(column))


def _ratio(long: Period, seasons: int) -> int:
    ratio, remainder = divmod(seasons, PERIODS_A_YEAR[long.frequency])
    if remainder or ratio < 2:
        detail = f"The periods of y, such as {quoted(long.label)}, must be the longer ones."
        raise ModelError(detail, code="invalid_time")
    return ratio


def _plain(first: Period, n_long: int, seasons: int) -> ShortPeriods:
    ratio = _ratio(first, seasons)
    frequency = next(name for name, count in PERIODS_A_YEAR.items() if count == seasons)
    places = (divmod(first.ordinal * ratio + step, seasons) for step in range(n_long * ratio))
    periods = [replace(first, frequency=frequency, year=y, number=n + 1) for y, n in places]
    return ShortPeriods([period.label for period in periods], ratio, {})


def _indicated(
    frame: pd.DataFrame, first: Period, n_long: int, spec: DisaggregateSpec, context: Context
) -> ShortPeriods:
    window = SeriesWindow(frame, TimeSpec(time=spec.indicator_time), context)
    order = window.order
    earliest = _period(window, order[0], spec.indicator_time)
    seasons = PERIODS_A_YEAR[earliest.frequency]
    ratio = _ratio(first, seasons)
    offset = (months_of(first)[0] - months_of(earliest)[0]) * seasons // 12
    rows = order[window.positions[order] >= offset]
    needed = ratio * n_long
    if offset < 0 or not len(rows) or window.positions[rows[-1]] < offset + needed - 1:
        start, end = window.labels(order[[0, -1]])
        raise ModelError(
            f"The indicators run from {quoted(start)} to {quoted(end)}, which does not cover the "
            f"{n_long} periods of y from {quoted(first.label)}. Cut y with `start` and `end`.",
            code="missing_period",
        )
    columns = design.evaluated(window, design.expanded(window, "1", spec.x))
    if spec.method == "denton" and len(columns) != 1:
        raise ModelError("denton takes one indicator, and not dummies.", code="invalid_term")
    known = np.flatnonzero(~np.isnan([values[rows] for values in columns.values()]).any(axis=0))
    rows = rows[: max(needed, known.max(initial=0) + 1)]
    # With the row before, so that an absent first period is seen too.
    before = order[window.positions[order] < offset][-1:]
    window.require_unbroken(rows if window.positions[rows[0]] == offset else np.r_[before, rows])
    matrix = design.matrix_of(window, columns, rows)
    return ShortPeriods(list(window.labels(rows)), ratio, dict(zip(columns, matrix.T, strict=True)))
