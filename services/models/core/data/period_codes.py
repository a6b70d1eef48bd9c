"""Periods written as a year and a number: 20051, 200501, 1395-1, 1390:1.

One such label does not say whether its number is a quarter or a month. A whole column does.
"""

import re
from collections.abc import Sequence
from typing import Any

from schemas.names import fold
from schemas.periods import PERIODS_A_YEAR, Frequency, Period, make_period

_CODE = re.compile(r"(1[2-9]\d\d|2[01]\d\d)([-:/]?)(\d\d?)")
_YEAR_AND_NUMBER = re.compile(r"(\d{4})(\D*)(\d\d?)")


def read_codes(labels: Sequence[Any]) -> list[Period] | None:
    """The periods of a column of codes; None if it holds anything else, or ordinary months."""
    codes = []
    for label in labels:
        match = _CODE.fullmatch(fold(str(label)))
        if not match:
            return None
        codes.append((int(match[1]), match[2], match[3]))
    frequency = _frequency(codes)
    if not frequency:
        return None
    periods = [make_period(frequency, year, int(number)) for year, _, number in codes]
    return [period for period in periods if period]


def read_code(label: Any, frequency: Frequency | None) -> Period | None:
    """A single code, such as a `start`, among periods of a known frequency."""
    match = _CODE.fullmatch(fold(str(label)))
    if not match or frequency not in ("half", "quarter", "month"):
        return None
    if not 1 <= int(match[3]) <= PERIODS_A_YEAR[frequency]:
        return None
    return make_period(frequency, int(match[1]), int(match[3]))


def spell_like(labels: Sequence[Any], period: Period) -> Any:
    """A period in the spelling of these labels, which are periods of its frequency."""
    matches = [match for label in labels if (match := _YEAR_AND_NUMBER.fullmatch(str(label)))]
    text = period.label
    if matches:
        width = min(len(match[3]) for match in matches)
        text = f"{period.year}{matches[-1][2]}{period.number:0{width}}"
    if isinstance(labels[-1], int):
        return int(text.replace("-", ""))
    return text


def _frequency(codes: list[tuple[int, str, str]]) -> Frequency | None:
    numbers = {int(number) for _, _, number in codes}
    has_colon = all(separator == ":" for _, separator, _ in codes)
    has_five_digits = all(not separator and len(number) == 1 for _, separator, number in codes)
    crosses_a_year = len({year for year, _, _ in codes}) > 1
    if numbers == {1, 2} and crosses_a_year and (has_colon or has_five_digits):
        return "half"
    if numbers <= {1, 2, 3, 4} and (has_colon or (crosses_a_year and len(numbers) > 2)):
        return "quarter"
    if has_colon and numbers <= set(range(1, 13)):
        return "month"
    return None
