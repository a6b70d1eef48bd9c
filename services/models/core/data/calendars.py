"""Labels read as periods: the days that one covers, and the longer period in which it lies."""

import datetime
from collections.abc import Iterable

import jdatetime

from schemas.errors import ModelError
from schemas.names import quoted
from schemas.periods import PERIODS_A_YEAR, Calendar, Frequency, Period, parse_period

_DATE_LENGTH = len("2020-01-31")


def read_period(label: object) -> Period | None:
    """A label's period, if it is one. A time of day stands for its date."""
    text = str(label)
    return parse_period(text) or (parse_period(text[:_DATE_LENGTH]) if ":" in text else None)


def read_periods(labels: Iterable[object], column: str) -> list[Period]:
    """The periods of a column's labels, which must all be in one calendar."""
    periods: list[Period] = []
    for label in labels:
        period = read_period(label)
        if period is None:
            raise ModelError(
                f"The column {quoted(column)} holds {quoted(label)}, which is no period. Use "
                "years, dates such as 2020-03-31, or periods such as 2020Q1 and 2020-03.",
                code="invalid_time",
            )
        if periods and period.calendar != periods[0].calendar:
            raise ModelError(
                f"The column {quoted(column)} mixes calendars, as in {quoted(periods[0].label)} "
                f"and {quoted(label)}. Keep one.",
                code="invalid_time",
            )
        periods.append(period)
    return periods


def date_of(ordinal: int, calendar: Calendar) -> Period:
    """The day with that Gregorian ordinal, in either calendar."""
    date = datetime.date.fromordinal(ordinal)
    own = jdatetime.date.fromgregorian(date=date) if calendar == "jalali" else date
    return Period("day", own.year, own.month, own.day, calendar)


def days_of(period: Period) -> tuple[int, int]:
    """The Gregorian ordinals of a period's first and last day."""
    if period.frequency == "day":
        return period.ordinal, period.ordinal
    if period.frequency == "week":
        # As in ISO 8601, the first week is the one that holds the year's fourth day.
        fourth = Period("day", period.year, 1, 4, period.calendar).ordinal
        first = _week_start(fourth, period.calendar) + 7 * (period.number - 1)
        return first, first + 6
    length = 12 // PERIODS_A_YEAR[period.frequency]
    month = period.ordinal * length
    return _month_start(month, period.calendar), _month_start(month + length, period.calendar) - 1


def coarsened(period: Period, frequency: Frequency, column: str) -> Period:
    """The period of that frequency in which a shorter one lies, in the same calendar.

    A week lies where its fourth day does. Jalali weeks have no agreed numbers, so each is given
    as the date of its Saturday.
    """
    if period.frequency == frequency:
        return period
    by_length = ("day", "week", "month", "quarter", "half", "year")
    if by_length.index(period.frequency) > by_length.index(frequency):
        raise ModelError(
            f"The column {quoted(column)} holds {quoted(period.label)}, which does not lie in one "
            f"{frequency}. Ask for a period at least as long as the data's own.",
            code="invalid_time",
        )
    if frequency == "week":
        if period.calendar == "jalali":
            return date_of(_week_start(period.ordinal, "jalali"), "jalali")
        year, week, _ = datetime.date.fromordinal(period.ordinal).isocalendar()
        return Period("week", year, week)
    if period.frequency == "week":
        period = date_of(days_of(period)[0] + 3, period.calendar)
    months_before = (period.number - 1) * 12 // PERIODS_A_YEAR.get(period.frequency, 12)
    number = months_before * PERIODS_A_YEAR[frequency] // 12 + 1
    return Period(frequency, period.year, number, calendar=period.calendar)


def _week_start(ordinal: int, calendar: Calendar) -> int:
    """The Monday on or before a day; in the Jalali calendar, the Saturday."""
    first_weekday = 6 if calendar == "jalali" else 1  # The ordinal 1 is a Monday.
    return ordinal - (ordinal - first_weekday) % 7


def _month_start(month: int, calendar: Calendar) -> int:
    year, months_before = divmod(month, 12)
    if year > datetime.MAXYEAR:  # Registers write 9999 for "no end".
        return datetime.date.max.toordinal() + 1
    return Period("day", max(year, datetime.MINYEAR), months_before + 1, 1, calendar).ordinal
