"""The rows of a table from `start` to `end`: of any dated table, and of unbroken series."""

import datetime
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.names import listing, quoted
from schemas.specs.time import Time, TimeSpec
from schemas.terms import Name, Node, parse_term, walk
from services.models.core.contract.context import Context
from services.models.core.data.design import Sample
from services.models.core.data.future import periods_after
from services.models.core.data.groups import column_of
from services.models.core.data.magnitudes import require_variation
from services.models.core.data.observations import Observations
from services.models.core.data.timeline import Timeline
from services.models.core.numerics.arrays import Floats, Integers, Labels, Mask


class Window(Observations):
    """A whole table, on which terms are evaluated, and the rows of it that may be fitted.

    In daily data, a holiday that is listed with empty cells is removed from `frame`, so that a lag
    reaches the last trading day. The cells that count are those behind the terms `traded`, or else
    all numbers.
    """

    def __init__(
        self,
        frame: pd.DataFrame,
        spec: TimeSpec,
        context: Context,
        entity: str | Sequence[str] | None = None,
        *,
        traded: Sequence[str] = (),
    ) -> None:
        super().__init__(frame, entity, spec.time, spec.time_step)
        if spec.time and (holidays := self._holidays(spec.time, traded)).any():
            super().__init__(frame[~holidays], entity, spec.time, spec.time_step)
            detail = Message(
                "{n} rows have a date but no value, and were passed over as holidays.",
                n=holidays.sum(),
            )
            context.warn("rows_dropped", detail, routine=True)
        self._context = context
        self._warn_of_short_years()
        self.inside: Mask = np.ones(len(self), bool)
        """The rows that `start` and `end` do not exclude."""
        if len(self) and (spec.start is not None or spec.end is not None):
            self.inside = self.between(spec.start, spec.end)
            self._check_bounds(spec)

    @cached_property
    def rows(self) -> Integers:
        """The rows inside, sorted by entity and then by time."""
        return self.order[self.inside[self.order]]

    @cached_property
    def calendar(self) -> Timeline:
        """The timeline, or without `time` the numbers of the rows within each entity."""
        count = len(self.periods)
        return self.timeline or Timeline(self.periods, np.arange(count), None, [None] * count)

    def sample(self, context: Context | None = None) -> Sample:
        """A sample that starts from the rows inside. Those outside do not count as dropped."""
        sample = Sample(self, context or self._context)
        sample.used = sample.used & self.inside
        return sample

    def between(self, start: Time | None, end: Time | None) -> Mask:
        """The table's rows from one period to another, inclusive; None leaves that side open."""
        if not self.timeline and not all(map(_is_row_number, (start, end))):
            detail = "Without `time`, `start` and `end` are row numbers. Name the time column."
            raise ModelError(detail, code="invalid_time")
        return self.calendar.between(start, end)

    def labels(self, rows: Integers | Mask) -> Labels:
        """The periods of some rows, as the data write them."""
        return self.periods.labels[self.periods.codes[rows]]

    def dates(self, used: Integers | Mask) -> dict[str, Any]:
        """`sample_start` and `sample_end` for the summary; nothing if the rows are undated."""
        return self._dates(used) if self.timeline else {}

    def after(self, used: Integers | Mask, count: int) -> list[Any]:
        """The labels of the periods that follow the last of these rows: a forecast's `time`."""
        return periods_after(self.calendar, int(self.periods.codes[used].max()), count)

    def warn_if_ragged(
        self, terms: Sequence[str], regressors: Mapping[str, Node] | None = None
    ) -> None:
        """Warn `ragged_edge` if some terms end before the others. `regressors` may run on."""
        codes = np.where(self.inside & self.indexed, self.periods.codes, -1)
        trees = {term: parse_term(term) for term in terms} | dict(regressors or {})
        ends = {
            name: codes[~np.isnan(self.evaluate(tree))].max(initial=-1)
            for name, tree in trees.items()
        }
        first, last = min(ends.values(), default=-1), max((ends[t] for t in terms), default=-1)
        if 0 <= first < last:
            detail = Message(
                "The data run to {last:period}, but there is no value of {terms:label} after "
                "{first:period}, so the sample ends there.",
                last=str(self.periods.labels[last]),
                terms=[term for term, end in ends.items() if end == first],
                first=str(self.periods.labels[first]),
            )
            self._context.warn("ragged_edge", detail)

    def _dates(self, used: Integers | Mask) -> dict[str, Any]:
        codes = self.periods.codes[used]
        first, last = self.periods.labels[[codes[codes >= 0].min(), codes.max()]]
        return {"sample_start": first, "sample_end": last}

    def _holidays(self, time: str, traded: Sequence[str]) -> Mask:
        """The rows of the days on which nothing has a value, between days on which it has."""
        if not self.timeline or self.timeline.frequency != "day":
            return np.zeros(len(self), bool)
        names = [n.column for term in traded for n in walk(parse_term(term)) if isinstance(n, Name)]
        keys = {column_of(self.frame, name).name for name in [time, *self._entity_columns]}
        has_value = np.zeros(len(self), bool)
        for name in names or self.frame.select_dtypes("number").columns:
            if (column := column_of(self.frame, name)).name not in keys:
                has_value |= column.notna().to_numpy()
        days = self.timeline.periods.codes
        open_days = np.unique(days[has_value & (days >= 0)])
        if not len(open_days):
            return np.zeros(len(self), bool)
        enclosed: Mask = (days > open_days[0]) & (days < open_days[-1])
        return enclosed & ~np.isin(days, open_days)

    def _warn_of_short_years(self) -> None:
        """Stata's years of 52 weeks look just like ISO years whose last week is missing."""
        if not self.timeline or self.timeline.frequency != "week":
            return
        weeks = [week for week in self.timeline.dated if week and week.frequency == "week"]
        if any(week.number == 53 for week in weeks):
            return
        crossed = sorted({week.year for week in weeks})[:-1]
        if years := [
            year for year in crossed if datetime.date(year, 12, 28).isocalendar().week == 53
        ]:
            detail = Message(
                "No row has week 53 of {years:period}, so each year is taken to have 52 weeks, as "
                "in Stata. If that week is missing from the data, add a row for it.",
                years=years,
            )
            self._context.warn("week_53_absent", detail)

    def _check_bounds(self, spec: TimeSpec) -> None:
        """Refuse an empty window, and warn of a bound so distant that it must be mistyped."""
        first, last = self.periods.labels[[0, -1]]
        if not self.inside.any():
            raise ModelError(
                f"No row lies between `start` and `end`. The data run from {quoted(first)} to "
                f"{quoted(last)}.",
                code="too_few_rows",
            )
        for field, bound in (("start", spec.start), ("end", spec.end)):
            if bound is None:
                continue
            distances = self.calendar.distances(bound)
            beyond = max(distances[0], -distances[-1])
            if beyond > max((distances[-1] - distances[0]) / 2, 12 if self._is_dated else 1):
                detail = Message(
                    "`{field}` is {bound:period}, far outside the data, which run from "
                    "{first:period} to {last:period}. It has no effect: check how it is written.",
                    field=field,
                    bound=str(bound),
                    first=str(first),
                    last=str(last),
                )
                self._context.warn("bound_outside_data", detail)

    @property
    def _is_dated(self) -> bool:
        return self.calendar.dated[0] is not None


class SeriesWindow(Window):
    """Series with one row for each period. Row numbers are always in order of time."""

    def __init__(
        self, frame: pd.DataFrame, spec: TimeSpec, context: Context, *, traded: Sequence[str] = ()
    ) -> None:
        if not len(frame):
            raise ModelError("The table has no rows.", code="too_few_rows")
        super().__init__(frame, spec, context, traded=traded)
        if undated := len(self) - len(self.order):
            detail = Message("{n} rows have no period and were dropped.", n=undated)
            context.warn("rows_dropped", detail)

    def dates(self, used: Integers | Mask) -> dict[str, Any]:
        """`sample_start` and `sample_end`, which without `time` are row numbers."""
        return self._dates(used)

    def span(self, terms: Sequence[str]) -> Integers:
        """The rows from the first to the last in which all these terms are known."""
        missing = np.isnan([self.values(term)[self.rows] for term in terms]).any(axis=0)
        known = np.flatnonzero(~missing)
        if not len(known):
            raise ModelError(
                f"No row between `start` and `end` has a value of {listing(terms)}."
                + self.step_advice,
                code="too_few_rows",
            )
        return self.rows[known[0] : known[-1] + 1]

    def series(self, terms: Sequence[str], rows: Integers) -> Floats:
        """Terms side by side (n, K). Refuses a hole, and a series that never varies."""
        self.require_unbroken(rows)
        values = np.column_stack([self.values(term)[rows] for term in terms])
        self.require_finite(values, terms, rows)
        for term, column in zip(terms, values.T, strict=True):
            require_variation(column, term)
        return values

    def require_unbroken(self, rows: Integers) -> None:
        """Refuse rows between which a period is absent."""
        gaps = np.flatnonzero(np.diff(self.positions[rows]) != 1)
        if len(gaps):
            before, after = self.labels(rows[gaps[0] : gaps[0] + 2])
            remedy = self.step_advice or " Add its row, or cut the sample with `start` and `end`."
            raise ModelError(
                f"A period is missing between {quoted(before)} and {quoted(after)}, so lags would "
                f"be wrong.{remedy}",
                code="missing_period",
            )

    def require_finite(self, values: Floats, names: Sequence[str], rows: Integers) -> None:
        """Refuse the first cell that is missing or undefined."""
        if np.isfinite(values).all():
            return
        row, column = np.argwhere(~np.isfinite(values))[0]
        fault = "missing" if np.isnan(values[row, column]) else "not finite"
        raise ModelError(
            f"{quoted(names[column])} is {fault} at {quoted(self.labels(rows)[row])}, inside "
            "the sample. Mend it, or cut the sample with `start` and `end`.",
            code="missing_value",
        )


def _is_row_number(bound: Time | None) -> bool:
    return not isinstance(bound, str) or bound.isdecimal()
