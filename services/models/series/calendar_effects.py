"""Regressors for Nowruz, Ramadan and Iran's working days, on Jalali or Gregorian periods.

Lunar dates follow the tabular Islamic calendar with the civil epoch, as given by Reingold and
Dershowitz (2018), Calendrical Calculations. Iran starts each month by sighting the moon, which can
differ from it by a day or two. Days are counted as Gregorian ordinals.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from schemas.errors import ModelError
from schemas.periods import PERIODS_A_YEAR, Period
from services.models.core.data.calendars import coarsened, date_of, days_of
from services.models.core.data.windows import Window
from services.models.core.numerics.arrays import Floats, Integers

_ISLAMIC_EPOCH = 227_015  # 1 Muharram of the year 1.
_NOWRUZ_DAYS = 13
_RAMADAN, _RAMADAN_DAYS = 9, 30
_FRIDAY = 5  # The ordinal 1 is a Monday.
_YEARS = range(1800, 2200)

# The public holidays in force since 1390, as (month, day).
_SOLAR_HOLIDAYS = (
    *((1, 1), (1, 2), (1, 3), (1, 4), (1, 12), (1, 13)),
    *((3, 14), (3, 15), (11, 22), (12, 29)),
)
_LUNAR_HOLIDAYS = (
    *((1, 9), (1, 10), (2, 20), (2, 28), (2, 29), (3, 8), (3, 17), (6, 3), (7, 13)),
    *((7, 27), (8, 15), (9, 21), (10, 1), (10, 2), (10, 25), (12, 10), (12, 18)),
)


def calendar_regressors(
    effects: Sequence[str], window: Window, first_row: int, count: int
) -> dict[str, Floats]:
    """Each effect in `count` consecutive periods from that row's, which may run past the data."""
    if not effects:
        return {}
    edges = _period_edges(window, first_row, count)
    days = np.arange(edges[0], edges[-1])
    solar = range(date_of(edges[0], "jalali").year, date_of(edges[-1], "jalali").year + 1)
    lunar = range(_lunar_year(edges[0]) - 1, _lunar_year(edges[-1]) + 2)
    nowruz = np.add.outer([_solar_day(year, 1, 1) for year in solar], range(_NOWRUZ_DAYS))
    fasts = np.add.outer([lunar_day(year, _RAMADAN, 1) for year in lunar], range(_RAMADAN_DAYS))
    holidays = [_solar_day(year, *date) for year in solar for date in _SOLAR_HOLIDAYS]
    holidays += [lunar_day(year, *date) for year in lunar for date in _LUNAR_HOLIDAYS]
    daily = {
        "nowruz": np.isin(days, nowruz) / _NOWRUZ_DAYS,
        "ramadan": np.isin(days, fasts) / _RAMADAN_DAYS,
        "working_days": 1.0 * ((days % 7 != _FRIDAY) & ~np.isin(days, holidays)),
    }
    return {name: np.add.reduceat(daily[name], edges[:-1] - edges[0]) for name in effects}


def lunar_day(year: int, month: int, day: int) -> int:
    """A tabular Islamic date. Months have 30 and 29 days in turn, and 11 of 30 years a leap day."""
    before_year = 354 * (year - 1) + (3 + 11 * year) // 30
    return _ISLAMIC_EPOCH + before_year + 29 * (month - 1) + month // 2 + day - 1


def _lunar_year(ordinal: int) -> int:
    return int((30 * (ordinal - _ISLAMIC_EPOCH) + 10_646) // 10_631)


def _solar_day(year: int, month: int, day: int) -> int:
    return Period("day", year, month, day, "jalali").ordinal


def _period_edges(window: Window, first_row: int, count: int) -> Integers:
    """The first day of each period, and of the one after the last."""
    timeline = window.calendar
    first, frequency = timeline.dated[window.periods.codes[first_row]], timeline.frequency
    if not first or frequency not in ("month", "quarter") or timeline.time_step > 1:
        raise ModelError(
            "`calendar` needs a `time` column of consecutive months or quarters, such as 1403-01 "
            "or 2024Q1.",
            code="invalid_time",
        )
    first, per_year = coarsened(first, frequency, "time"), PERIODS_A_YEAR[frequency]
    places = [divmod(first.ordinal + step, per_year) for step in range(count + 1)]
    offset = 621 if first.calendar == "jalali" else 0
    if places[0][0] + offset not in _YEARS or places[-1][0] + offset not in _YEARS:
        detail = "`calendar` covers the years 1800 to 2199 (Jalali 1179 to 1578). Cut the sample."
        raise ModelError(detail, code="invalid_time")
    return np.array([days_of(replace(first, year=y, number=n + 1))[0] for y, n in places])
