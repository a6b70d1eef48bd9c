"""How a file is to be read, and how it was."""

import codecs
import re
from dataclasses import dataclass, field
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from baravard.wire.uploads import DateOrder as DateOrder
from baravard.wire.uploads import DecimalMark as DecimalMark
from baravard.wire.uploads import ReadingReport as ReadingReport
from baravard.wire.uploads import SkippedRow as SkippedRow
from schemas.base import Contract
from schemas.names import quoted
from schemas.periods import Calendar, Frequency

# Python also counts escapes and other transformations among its codecs.
_CHARACTER_SETS = re.compile(r"utf-(8|16|32)|cp\d|iso8859|mac-|ascii|koi8|gb|big5|shift_jis|euc")
_RANGE = re.compile(r"([A-Z]{0,3})([1-9][0-9]{0,8})?:([A-Z]{0,3})([1-9][0-9]{0,8})?")
_DECIMAL_COMMA = re.compile(r"-?\d+,\d\d?")
_MARKS = {"point": ".", "dot": ".", "٫": ".", "comma": ",", "slash": "/"}
_MARKS |= {"tab": "\t", "\\t": "\t", "space": " ", "semicolon": ";"}


def _encoding(name: str) -> str:
    try:
        if _CHARACTER_SETS.match(found := codecs.lookup(name).name):
            return found
    except LookupError:
        pass
    raise ValueError(f"{quoted(name)} is no encoding such as utf-8, utf-16 or windows-1256")


@dataclass(frozen=True)
class CellRange:
    """A rectangle of a sheet, counted from 0."""

    rows: slice = field(default_factory=lambda: slice(None))
    columns: slice = field(default_factory=lambda: slice(None))

    @classmethod
    def parse(cls, text: str) -> Self:
        """From `B3:F40`. A side that is left out is open, as in `B3:F`, `B:F` and `3:40`."""
        match = _RANGE.fullmatch(text.replace("$", "").strip().upper())
        if not match or not any(match.groups()):
            raise ValueError(f"{quoted(text)} is no range of cells such as B3:F40")
        left, right = _column_number(match[1]), _column_number(match[3])
        top, bottom = int(match[2] or 0), int(match[4] or 0)
        if 0 < right < left or 0 < bottom < top:
            raise ValueError(f"{quoted(text)} must run from its top left to its bottom right")
        return cls(slice(max(top - 1, 0), bottom or None), slice(max(left - 1, 0), right or None))


def _column_number(letters: str) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number


def _cell_range(text: str) -> str:
    CellRange.parse(text)
    return text


def _codes(given: Any) -> list[str]:
    """Codes may be numbers, and may be joined by commas unless that makes one decimal number."""
    codes: list[str] = []
    for item in given if isinstance(given, list | tuple) else [given]:
        text = str(item).strip()
        codes += [text] if _DECIMAL_COMMA.fullmatch(text) else map(str.strip, text.split(","))
    return codes


_by_name = BeforeValidator(lambda given: _MARKS.get(str(given), given))
_lower = BeforeValidator(lambda given: given.lower() if isinstance(given, str) else given)


class ReadOptions(Contract):
    """What the bytes cannot settle, and how to reshape the table."""

    member: str | None = None
    """The file to read in a zip that has several."""
    sheet: str | None = None
    """The sheet, the table of an HTML page, or the R or MATLAB object: by name, or from 1."""
    table: int | None = Field(None, ge=1, le=10_000)
    """Which of the tables that stand one below another, from 1. Default: the first."""
    range: Annotated[str, AfterValidator(_cell_range)] | None = None
    """The cells that hold the table and its names, such as `B3:F40`, `B3:F` or `3:40`."""
    encoding: Annotated[str, AfterValidator(_encoding)] | None = None
    """Such as `windows-1256`."""
    separator: Annotated[str, Field(pattern=r'^[^"\r\n\x00]$'), _by_name] | None = None
    """The character between cells, or `tab` or `space`."""
    header_row: int | None = Field(None, ge=0, le=10_000)
    """The row of the names, from 1 as a spreadsheet counts. 0 says that there is none."""
    label_levels: int | None = Field(None, ge=2, le=5)
    """For a matrix: join this many rows of names, and as many columns of labels, with `:`."""
    decimal: Annotated[DecimalMark, _by_name] | None = None
    """The decimal mark: `.`, `,` or `/`."""
    date_order: Annotated[DateOrder, _lower] | None = None
    """The order of day, month and year in dates such as 01/02/2020."""
    calendar: Annotated[Calendar, _lower] | None = None
    """Default: Jalali for years from 1200 to 1500, else Gregorian."""
    dash: Literal["missing", "zero"] = "missing"
    """What a lone dash among numbers stands for."""
    missing: Annotated[list[str], BeforeValidator(_codes), Field(max_length=50)] = []
    """Codes for a missing value, such as -99. An empty one turns off those that notes declare."""
    keep_totals: bool = False
    """Keep the rows for the whole country, and a row called Total."""
    text: list[str] = []
    """Columns to keep as text, though they look like numbers or dates."""
    transpose: bool = False
    """Turn rows into columns, for a table with one series in each row."""
    reshape: Literal["long"] | None = None
    """Turn the columns that are named after periods into `period` and `value`."""
    frequency: Frequency | None = None
    """The periods to keep when a column, or the names to be reshaped, have several kinds."""
    pivot: str | None = None
    """Make a column of each value of this column, filled from `value`."""

    @model_validator(mode="after")
    def _options_agree(self) -> Self:
        if self.label_levels and self.header_row == 0:
            raise ValueError("`label_levels` needs rows of names, so `header_row` cannot be 0")
        return self


class UploadOptions(ReadOptions):
    """The query of an upload."""

    key: str | None = None
    """The columns, joined by commas, that identify a row from one version to the next."""
