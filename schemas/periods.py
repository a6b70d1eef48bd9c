"""Labels of time, Gregorian or Jalali: `2015`, `2015S1`, `2015Q4`, `2015-02`, `2015-02-28`."""

import datetime
import re
from dataclasses import dataclass
from typing import Literal

import jdatetime

from baravard.wire.uploads import Calendar as Calendar
from schemas.names import fold

Frequency = Literal["year", "half", "quarter", "month", "week", "day"]

PERIODS_A_YEAR: dict[Frequency, int] = {"year": 1, "half": 2, "quarter": 4, "month": 12}
JALALI_YEARS = range(1200, 1501)

_SPELLINGS: list[tuple[Frequency, re.Pattern[str]]] = [
    ("year", re.compile(r"(\d{4})")),
    ("half", re.compile(r"(\d{4})[-:/ ]?[SH]([12])")),
    ("quarter", re.compile(r"(\d{4})[-:/ ]?Q([1-4])")),
    ("month", re.compile(r"(\d{4})(?:[-/]|[-: ]?M)(0?[1-9]|1[0-2])")),
    ("month", re.compile(r"([12]\d{3})(0[1-9]|1[0-2])")),
    ("week", re.compile(r"(\d{4})-?W(\d\d?)")),
    ("day", re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:[T ]00:00(?::00(?:\.0+)?)?Z?)?")),
    ("day", re.compile(r"([12]\d{3})(\d\d)(\d\d)")),
]


@dataclass(frozen=True, order=True)
class Period:
    """A stretch of time. `number` counts within the year; for a day it is the month."""

    frequency: Frequency
    year: int
    number: int = 1
    day: int = 1
    calendar: Calendar = "gregorian"

    @property
    def label(self) -> str:
        """The one spelling in which datasets hold this period."""
        tail = {
            "year": "",
            "half": f"S{self.number}",
            "quarter": f"Q{self.number}",
            "month": f"-{self.number:02}",
            "week": f"-W{self.number:02}",
            "day": f"-{self.number:02}-{self.day:02}",
        }
        return f"{self.year:04}{tail[self.frequency]}"

    @property
    def ordinal(self) -> int:
        """A count that rises by 1 from each period of this frequency to the next."""
        if self.frequency in PERIODS_A_YEAR:
            return self.year * PERIODS_A_YEAR[self.frequency] + self.number - 1
        if self.frequency == "week":
            return datetime.date.fromisocalendar(self.year, self.number, 1).toordinal() // 7
        if self.calendar == "jalali":
            return int(jdatetime.date(self.year, self.number, self.day).togregorian().toordinal())
        return datetime.date(self.year, self.number, self.day).toordinal()


def make_period(
    frequency: Frequency, year: int, number: int = 1, day: int = 1, calendar: Calendar | None = None
) -> Period | None:
    """The period, or None if its calendar has no such day or week."""
    calendar = calendar or ("jalali" if year in JALALI_YEARS else "gregorian")
    period = Period(frequency, year, number, day, calendar)
    try:
        _ = period.ordinal
    except ValueError:
        return None
    return period


def parse_period(label: str, calendar: Calendar | None = None) -> Period | None:
    """The period of a label that starts with its year, or None if it is none."""
    text = (label.strip() if label.isascii() else fold(label)).upper()
    for frequency, spelling in _SPELLINGS:
        if match := spelling.fullmatch(text):
            year, number, day = [*map(int, match.groups()), 1, 1][:3]
            return make_period(frequency, year, number, day, calendar)
    return None
