"""The place of each row in time, so that a lag follows the calendar and not the order of rows."""

import datetime
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from schemas.errors import ModelError
from schemas.names import quoted
from schemas.periods import PERIODS_A_YEAR, Frequency, Period, parse_period
from services.models.core.data.groups import Groups
from services.models.core.data.period_codes import read_code, read_codes
from services.models.core.numerics.arrays import Integers, Mask

_MONTHS: dict[int, Frequency] = {1: "month", 3: "quarter", 6: "half", 12: "year"}
LAST_TRADING_DAY = 24  # A month's last working day never falls before this day.


@dataclass(frozen=True)
class Timeline:
    """The periods of a table's rows, in order of time."""

    periods: Groups
    steps: Integers
    """For each period, a count that rises by 1 from one observation to the next."""
    frequency: Frequency | None
    """None where time is a plain count, such as years or trading days numbered from 1."""
    dated: list[Period | None]
    """What each label says. A date that stands for its quarter is still a day here."""
    time_step: int = 1
    """The periods of the calendar in one step."""

    @classmethod
    def of(cls, values: pd.Series, time_step: int = 1) -> "Timeline":
        """Read a column of whole numbers, periods or dates."""
        groups = Groups.of(values)
        if not len(groups):
            raise ModelError(
                f"The time column {quoted(values.name)} is empty.", code="invalid_time"
            )
        labels = groups.labels.tolist()
        dated = _dated(labels)
        steps, frequency = _steps(labels, dated, str(values.name))
        distinct, first, order = np.unique(steps, return_index=True, return_inverse=True)
        codes = np.where(groups.codes >= 0, order[groups.codes], -1)
        periods = Groups(codes, (groups.labels[first],))
        timeline = cls(periods, distinct - distinct[0], frequency, [dated[i] for i in first])
        return timeline._in_steps_of(time_step)

    @property
    def positions(self) -> Integers:
        """Each row's step; meaningless where its period is unknown."""
        return self.steps[self.periods.codes]

    @property
    def spacing(self) -> int:
        """The steps that all periods lie apart: 5 for census years read without `time_step`."""
        return max(int(np.gcd.reduce(self.steps)), 1)

    def season(self, code: int, seasons: int) -> int | None:
        """Which half, quarter or month of its year a period is, if a year has `seasons` of them."""
        if not self.frequency or PERIODS_A_YEAR.get(self.frequency) != seasons * self.time_step:
            return None
        if period := self.dated[code]:
            return months_of(period)[0] % 12 * seasons // 12 + 1
        return int(round(self.periods.labels[code] * seasons) % seasons + 1)

    def between(self, start: Any = None, end: Any = None) -> Mask:
        """The rows from `start` to `end` inclusive. A year takes in all its periods."""
        inside = np.ones(len(self.periods), bool)
        for bound, sign in ((start, 1), (end, -1)):
            if bound is not None:
                inside &= sign * np.array(self.distances(bound)) >= 0
        return inside[self.periods.codes] & (self.periods.codes >= 0)

    def distances(self, bound: Any) -> list[float]:
        """How far each period lies after a bound: negative before it, and 0 within it.

        The unit depends on how the bound is written, so compare them only with each other.
        """
        limit = self._read_bound(bound)
        return [
            _distance(label, period or _as_year(label, limit), bound, limit)
            for label, period in zip(self.periods.labels, self.dated, strict=True)
        ]

    def _read_bound(self, bound: Any) -> Period | None:
        """`1995:2` and `1995-2` count in the data's frequency, but `1995-02` is February."""
        limit, first = parse_period(str(bound)), self.dated[0]
        if not first:
            return limit
        if limit and ":" not in str(bound):
            data_are_codes = parse_period(str(self.periods.labels[0])) != first
            is_plain_month = str(bound) == limit.label and not data_are_codes
            if is_plain_month or first.frequency == "day":
                return limit
        return read_code(bound, self.frequency) or limit

    def _in_steps_of(self, time_step: int) -> "Timeline":
        astray = np.flatnonzero(self.steps % time_step)
        if len(astray):
            first, other = self.periods.labels[[0, astray[0]]]
            raise ModelError(
                f"`time_step` is {time_step}, but {quoted(other)} does not lie a whole number of "
                f"such steps after {quoted(first)}. Correct it, or remove the rows in between.",
                code="invalid_time",
            )
        return replace(self, steps=self.steps // time_step, time_step=time_step)


def _dated(labels: list[Any]) -> list[Period | None]:
    """The period that each label names; None for a plain number."""
    if codes := read_codes(labels):
        return list(codes)
    undated: list[Period | None] = [None] * len(labels)
    if isinstance(labels[0], float):
        return undated
    if not all(isinstance(label, int) for label in labels):
        return [parse_period(str(label)) for label in labels]
    # 20240501 and 202405 are dates, unless they merely happen to occur in a long count.
    dates = [parse_period(str(label)) for label in labels] if labels[0] >= 100_000 else undated
    return dates if all(dates) else undated


def _steps(
    labels: list[Any], dated: list[Period | None], column: str
) -> tuple[Integers, Frequency | None]:
    if not dated[0] and all(isinstance(label, int) for label in labels):
        return np.array(labels, np.int64), None
    if isinstance(labels[0], float):
        return _fractional_steps(labels)
    if not all(dated) and (instants := _instants(labels)) is not None:
        return instants, None
    return _calendar_steps(labels, dated, column)


def _fractional_steps(labels: list[float]) -> tuple[Integers, Frequency | None]:
    """Years with fractions, as in 1990.25; any other numbers count in their order."""
    for months in (6, 3, 1):
        scaled = np.array(labels) * 12 / months
        if np.abs(scaled - scaled.round()).max() < 0.06 / months:
            return scaled.round().astype(np.int64), _MONTHS[months]
    return np.arange(len(labels)), None


def _instants(labels: list[Any]) -> Integers | None:
    """Times of day count in their order, like trading days."""
    if not all(":" in str(label) for label in labels):
        return None
    try:
        moments = [datetime.datetime.fromisoformat(label) for label in labels]
    except ValueError:
        return None
    seconds = [
        moment.replace(tzinfo=moment.tzinfo or datetime.UTC).timestamp() for moment in moments
    ]
    return np.unique(seconds, return_inverse=True)[1]


def _calendar_steps(
    labels: list[Any], parsed: list[Period | None], column: str
) -> tuple[Integers, Frequency]:
    periods: list[Period] = []
    for label, period in zip(labels, parsed, strict=True):
        if period is None:
            raise ModelError(
                f"The time column {quoted(column)} holds {quoted(label)}, which is no period. Use "
                "whole numbers, dates such as 2020-03-31, or periods such as 2020Q1 and 2020-03.",
                code="invalid_time",
            )
        first = periods[0] if periods else period
        if (period.frequency, period.calendar) != (first.frequency, first.calendar):
            raise ModelError(
                f"The time column {quoted(column)} mixes frequencies or calendars, as in "
                f"{quoted(labels[0])} and {quoted(label)}. Keep one.",
                code="invalid_time",
            )
        periods.append(period)
    if periods[0].frequency == "day":
        return _date_steps(periods)
    if periods[0].frequency == "week" and all(week.number <= 52 for week in periods):
        # Stata's years all have 52 weeks, so there 2016-W01 follows 2015-W52.
        return np.array([52 * week.year + week.number for week in periods]), "week"
    return np.array([period.ordinal for period in periods]), periods[0].frequency


def _date_steps(dates: list[Period]) -> tuple[Integers, Frequency]:
    """Dates that stand for months, quarters, years or weeks lag as those; others as they come."""
    days = np.array([date.ordinal for date in dates])
    months = np.array([date.year * 12 + date.number for date in dates])
    month_step = int(np.gcd.reduce(months - months.min()))
    one_a_month = len(set(months)) == len(set(days)) and np.ptp(days) >= 28
    month_ends = month_step and all(date.day >= LAST_TRADING_DAY for date in dates)
    if one_a_month or (month_ends and len(set(months)) > 2):
        step = max(length for length in _MONTHS if month_step % length == 0)
        return (months - months.min()) // step, _MONTHS[step]
    if np.gcd.reduce(days - days.min()) == 7:
        return (days - days.min()) // 7, "week"
    return np.unique(days, return_inverse=True)[1], "day"


def _as_year(label: Any, limit: Period | None) -> Period | None:
    """A whole number is a year when it is set against a period."""
    return parse_period(str(label)) if limit else None


def _distance(label: Any, period: Period | None, bound: Any, limit: Period | None) -> float:
    """Negative, zero or positive as a period lies before, within or after a bound."""
    if period and limit and period.calendar == limit.calendar:
        if period.frequency == limit.frequency:
            return period.ordinal - limit.ordinal
        first, last = months_of(limit)
        return min(months_of(period)[1] - first, 0) + max(months_of(period)[0] - last, 0)
    try:
        return float(label) - float(bound)
    except ValueError:
        raise ModelError(
            f"Cannot place {quoted(bound)} among periods such as {quoted(label)}. "
            "Write it as the data do.",
            code="invalid_time",
        ) from None


def months_of(period: Period) -> tuple[int, int]:
    """The first and last month that a period touches, counted from January of year 0."""
    length = 12 // PERIODS_A_YEAR.get(period.frequency, 12)
    number = min(period.number * 3 // 13 + 1, 12) if period.frequency == "week" else period.number
    first = period.year * 12 + (number - 1) * length
    return first, first + length - 1
