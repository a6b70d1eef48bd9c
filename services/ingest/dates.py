"""Dates and periods as people write them, Gregorian or Jalali, to the one spelling of `Period`."""

import calendar
import re
from collections.abc import Sequence
from dataclasses import dataclass

from schemas.errors import InputError
from schemas.names import fold, quoted
from schemas.periods import JALALI_YEARS, Frequency, Period, make_period, parse_period
from schemas.uploads import DateOrder
from services.ingest.reading import Reading, ambiguous

Part = tuple[Frequency, int]

_YEARS = range(1000, 2400)
_ERAS = (JALALI_YEARS, range(1700, 2201))
_CENTURY_TURN = 50
_MONTHS = (
    " ".join(calendar.month_name),
    " ".join(calendar.month_abbr),
    "فروردین اردیبهشت خرداد تیر مرداد شهریور مهر آبان آذر دی بهمن اسفند",
    "farvardin ordibehesht khordad tir mordad shahrivar mehr aban azar dey bahman esfand",
    "ژانویه فوریه مارس آوریل مه ژوئن ژوئیه اوت سپتامبر اکتبر نوامبر دسامبر",
)
_QUARTERS = (
    "بهار تابستان پاییز زمستان",
    "اول دوم سوم چهارم",
    "q1 q2 q3 q4",
    "1q 2q 3q 4q",
    "i ii iii iv",
)
_PARTS: dict[str, Part] = (
    {name: ("month", n) for names in _MONTHS for n, name in enumerate(names.lower().split(), 1)}
    | {name: ("quarter", n) for names in _QUARTERS for n, name in enumerate(names.split(), 1)}
    | {f"{letter}{n}": ("half", n) for letter in "sh" for n in (1, 2)}
    | {f"m{n:0{width}}": ("month", n) for n in range(1, 13) for width in (1, 2)}
    | {f"w{n:0{width}}": ("week", n) for n in range(1, 54) for width in (1, 2)}
    | {"sept": ("month", 9), "امرداد": ("month", 5), "پائیز": ("quarter", 3)}
)
# In Iran the seasons are the quarters of the year; elsewhere they are not.
_SEASONS = {name: n for n, name in enumerate(["spring", "summer", "autumn", "winter"], 1)} | {
    "fall": 3
}

_FILLER = re.compile(
    r"\[yr\d{4}\]|\(\d{4}[/-]\d+\)|\(\d\)|[*†▲■□]|سه ?ماهه|\bفصل\b|\bسال\b|\bماه\b|\byear\b|\bof\b"
    r"|(?<=\d)(st|nd|rd|th)\b|^(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?\b|^(yr|fy|'|y(?=\d))"
)
_CLOCK = re.compile(r"[t ,]+(\d\d?):(\d\d)(?::(\d\d)(\.\d+)?)? ?([ap]m)?(z|[-+]\d\d:?\d\d)?$")
_WORDS = re.compile(r"[1-4]q(?=\W*\d)|[qshmw]\d\d?(?!\d)|q[1-4](?=\d{4})|\d+|[^\W\d]+|[^-\s/.,:_]")


@dataclass(frozen=True)
class Spelling:
    """What a cell says, before its column has settled the order of day and month."""

    frequency: Frequency
    numbers: tuple[int, ...]
    """The year, then the number within it, then the day; as written if `is_open`."""
    is_open: bool = False
    is_short: bool = False
    """Whether the year has only two digits."""
    clock: str = ""


def part_of_year(cell: str) -> Part | None:
    """The month, quarter or half that a cell names without any year."""
    return _PARTS.get(_FILLER.sub("", fold(cell).lower()).strip(" ."))


def year_in(cell: str) -> int | None:
    """The year that a cell names and no more, as in `1395 (2016/17)` or `2010 [YR2010]`."""
    found = spelling_of(cell)
    return found.numbers[0] if found and found.frequency == "year" else None


def are_years(numbers: Sequence[int]) -> bool:
    """Whether whole numbers are Jalali or Gregorian years, rising in even steps of at most ten."""
    if len(numbers) < 2 or not any(numbers[0] in era and numbers[-1] in era for era in _ERAS):
        return False
    step = numbers[1] - numbers[0]
    return 1 <= step <= 10 and list(numbers) == list(range(numbers[0], numbers[-1] + 1, step))


def spelling_of(cell: str) -> Spelling | None:
    """The date or period in a cell, or None if it holds anything else."""
    if len(cell) > 60:
        return None
    text, clock = _without_clock(_FILLER.sub("", fold(cell).lower()).strip())
    words = _WORDS.findall(text)
    digits = [word for word in words if word.isdecimal()]
    names = [word for word in words if not word.isdecimal()]
    if not digits or len(names) > 1 or text[0] in "-.,/:":
        return None
    if names:
        return _named(names[0], digits, clock)
    return _numeric(digits, re.sub(r"\d", "", text), clock)


def read_periods(cells: Sequence[str], name: str, reading: Reading) -> list[str] | None:
    """The standard label of each distinct cell of a column, or None unless all are periods."""
    if standard := _standard_periods(cells, reading):
        reading.report.calendar = standard[0].calendar
        return list(cells)
    if years := _fiscal_years(cells):
        reading.warn(
            "fiscal_years", f"In {quoted(name)}, {quoted(cells[0])} was read as {years[0]}."
        )
        return years
    spellings = []
    for cell in cells:
        if (found := spelling_of(cell)) is None:
            return None
        spellings.append(found)
    order = _order(cells, spellings, name, reading)
    if order is None:
        return None
    return [
        _label(cell, found, order, name, reading)
        for cell, found in zip(cells, spellings, strict=True)
    ]


def _standard_periods(cells: Sequence[str], reading: Reading) -> list[Period] | None:
    """The quick way, for cells that are all in the standard spelling already."""
    periods = []
    for cell in cells:
        period = parse_period(cell, reading.options.calendar)
        if period is None or period.label != cell or period.year not in _YEARS:
            return None
        periods.append(period)
    return periods


def _without_clock(text: str) -> tuple[str, str]:
    match = _CLOCK.search(text)
    if not match:
        return text, ""
    hour = int(match[1]) % 12 + 12 * (match[5] == "pm") if match[5] else int(match[1])
    clock = f"T{hour:02}:{match[2]}:{match[3] or '00'}{(match[4] or '').rstrip('0.')}"
    return text[: match.start()], "" if clock == "T00:00:00" else clock + (match[6] or "").upper()


def _named(name: str, digits: list[str], clock: str) -> Spelling | None:
    """A period such as `Q1 2020`, `Jan-20` or `15 Farvardin 1400`."""
    year = next((word for word in digits if len(word) == 4), digits[-1])
    days = [int(word) for word in digits]
    days.remove(int(year))
    is_season = name in _SEASONS and int(year) in JALALI_YEARS
    part: Part | None = ("quarter", _SEASONS[name]) if is_season else _PARTS.get(name)
    is_short = len(year) == 2 and name.isascii() and name.isalpha() and name[0] != "i"
    if not part or len(days) > (part[0] == "month") or not (is_short or int(year) in _YEARS):
        return None
    return Spelling("day" if days else part[0], (int(year), part[1], *days), False, is_short, clock)


def _numeric(digits: list[str], marks: str, clock: str) -> Spelling | None:
    numbers, lengths = tuple(map(int, digits)), [len(word) for word in digits]
    if len(digits) == 1:
        return Spelling("year", numbers) if numbers[0] in _YEARS and not marks else None
    if len(digits) == 2 and marks in ("-", "/") and sorted(lengths) in ([1, 4], [2, 4]):
        year, month = numbers if lengths[0] == 4 else numbers[::-1]
        is_month = 1 <= month <= 12 and (year in JALALI_YEARS or 1800 <= year <= 2100)
        return Spelling("month", (year, month)) if is_month else None
    if len(digits) != 3 or marks.replace(" ", "") not in ("--", "//", "..") or lengths[1] > 2:
        return None
    if lengths[0] == 4 and lengths[2] <= 2:
        return Spelling("day", numbers, clock=clock) if numbers[0] in _YEARS else None
    is_short = lengths[2] == 2 and marks == "//"
    is_date = lengths[0] <= 2 and (is_short or numbers[2] in _YEARS)
    return Spelling("day", numbers, True, is_short, clock) if is_date else None


def _fiscal_years(cells: Sequence[str]) -> list[str] | None:
    """Labels such as 2016/17 stand for their first year, unless all could as well be months."""
    found = [re.fullmatch(r"(\d{4})[-/–](?:\d\d)?(\d\d)", fold(cell)) for cell in cells[:500]]
    spans = [(int(match[1]), int(match[2])) for match in found if match]
    if len(spans) < len(cells) or any((first + 1) % 100 != last for first, last in spans):
        return None
    return [str(first) for first, _ in spans] if any(last > 12 for _, last in spans) else None


def _order(
    cells: Sequence[str], spellings: list[Spelling], name: str, reading: Reading
) -> DateOrder | None:
    """The order of the dates that do not start with a full year; None if they are no dates."""
    unsure = {cell: found for cell, found in zip(cells, spellings, strict=True) if found.is_open}
    if not unsure:
        return "ymd"
    order = reading.options.date_order or _only_order(unsure, name)
    reading.report.date_order = order or reading.report.date_order
    return order


def _only_order(unsure: dict[str, Spelling], name: str) -> DateOrder | None:
    candidates: tuple[DateOrder, ...] = ("dmy", "mdy", "ymd")
    readings = {order: [_arranged(s, order) for s in unsure.values()] for order in candidates}
    possible = [
        o for o in candidates if all(1 <= m <= 12 and 1 <= d <= 31 for _, m, d in readings[o])
    ]
    cell, first = next(iter(unsure.items()))
    if not first.is_short:
        possible = [order for order in possible if order != "ymd"]
        # Nobody writes the month first in Iran, or with dots.
        if "dmy" in possible and ("." in cell or first.numbers[2] in JALALI_YEARS):
            return "dmy"
        if not possible:
            raise _no_such_date(f"{quoted(name)} has dates that fit no one order of day and month")
    if all(readings[order] == readings[possible[0]] for order in possible):
        return next(iter(possible), None)
    raise ambiguous(
        f"In the column {quoted(name)}, {quoted(cell)} can be read in more than one order. "
        f"Set `date_order` to {' or '.join(possible)}."
    )


def _arranged(found: Spelling, order: DateOrder) -> tuple[int, ...]:
    return (
        tuple(found.numbers[order.index(part)] for part in "ymd")
        if found.is_open
        else found.numbers
    )


def _label(cell: str, found: Spelling, order: DateOrder, name: str, reading: Reading) -> str:
    year, *rest = _arranged(found, order)
    if found.is_short:
        year = _with_century(year, cell, name, reading)
    number, day = [*rest, 1, 1][:2]
    period = make_period(found.frequency, year, number, day, reading.options.calendar)
    if period is None:
        raise _no_such_date(f"{quoted(name)} has {quoted(cell)}, which does not exist")
    reading.report.calendar = period.calendar
    return period.label + found.clock


def _with_century(year: int, cell: str, name: str, reading: Reading) -> int:
    is_named = any(character.isalpha() for character in cell)
    if reading.options.calendar == "jalali" or not cell.isascii():
        raise _no_such_date(
            f"{quoted(name)} has {quoted(cell)}, and Jalali years need their century"
        )
    if not (is_named or reading.options.calendar or reading.report.date_order != "ymd"):
        raise ambiguous(
            f"In the column {quoted(name)}, {quoted(cell)} has no century. Write the years in "
            "full, or set `calendar` to gregorian."
        )
    detail = f"The two-digit years in {quoted(name)} were placed from 1950 to 2049."
    reading.warn("century_assumed", detail)
    return year + (1900 if year >= _CENTURY_TURN else 2000)


def _no_such_date(fault: str) -> InputError:
    remedy = "Correct it, check `calendar` and `date_order`, or keep the column as `text`"
    return InputError(f"The column {fault}. {remedy}.", code="invalid_date")
