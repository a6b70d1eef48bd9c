"""The labels of periods that lie after the data, in the data's own calendar and spelling."""

import datetime
from dataclasses import replace
from typing import Any

from schemas.errors import ModelError
from schemas.names import quoted
from schemas.periods import PERIODS_A_YEAR, Period
from services.models.core.data.calendars import date_of
from services.models.core.data.period_codes import spell_like
from services.models.core.data.timeline import LAST_TRADING_DAY, Timeline

_SPELLING_SAMPLE = 12  # A year of labels shows whether their numbers are padded.


def periods_after(timeline: Timeline, last: int, count: int) -> list[Any]:
    """The labels of the `count` periods that follow period number `last` of the timeline.

    Nobody knows which days will be trading days, so those are written `<last date>+<horizon>`.
    """
    label, period = timeline.periods.labels[last], timeline.dated[last]
    frequency = timeline.frequency
    ahead = [horizon * timeline.time_step for horizon in range(1, count + 1)]
    if not period and isinstance(label, int):
        return [label + steps for steps in ahead]
    if frequency in (None, "day"):
        return [f"{label}+{horizon}" for horizon in range(1, count + 1)]
    if not period:  # Years with fractions, as in 1990.25.
        per_year = PERIODS_A_YEAR[frequency]
        return [round((round(label * per_year) + steps) / per_year, 4) for steps in ahead]
    recent = timeline.periods.labels[-_SPELLING_SAMPLE:].tolist()
    try:
        return [spell_like(recent, later) for later in _later(timeline, period, ahead)]
    except (ValueError, OverflowError):
        detail = f"{count:,} periods after {quoted(label)} run past the calendar. Forecast fewer."
        raise ModelError(detail, code="invalid_time") from None


def month_end(day: Period) -> Period:
    """The last day of a date's month, in its own calendar."""
    return date_of(replace(_months_later(day, 1), day=1).ordinal - 1, day.calendar)


def _later(timeline: Timeline, period: Period, ahead: list[int]) -> list[Period]:
    if period.frequency == "week":
        monday = datetime.date.fromisocalendar(period.year, period.number, 1)
        weeks = [(monday + datetime.timedelta(weeks=steps)).isocalendar() for steps in ahead]
        return [replace(period, year=week.year, number=week.week) for week in weeks]
    if period.frequency != "day":
        places = [divmod(period.ordinal + n, PERIODS_A_YEAR[period.frequency]) for n in ahead]
        return [replace(period, year=year, number=number + 1) for year, number in places]
    if timeline.frequency not in PERIODS_A_YEAR:
        return [date_of(period.ordinal + 7 * steps, period.calendar) for steps in ahead]
    # Dates that stand for months, quarters or years keep their place in the month.
    days = {date.day for date in timeline.dated if date}
    months = 12 // PERIODS_A_YEAR[timeline.frequency]
    dates = [replace(_months_later(period, months * steps), day=min(days)) for steps in ahead]
    are_month_ends = min(days) >= LAST_TRADING_DAY and (len(days) > 1 or min(days) > 28)
    return [month_end(date) for date in dates] if are_month_ends else dates


def _months_later(day: Period, months: int) -> Period:
    year, month = divmod(12 * day.year + day.number - 1 + months, 12)
    return replace(day, year=year, number=month + 1)
