"""How a file is to be read, and how it was."""

import codecs
import re
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from schemas.base import Contract, Reply
from schemas.names import quoted
from schemas.periods import Calendar, Frequency

DecimalMark = Literal[".", ",", "/"]
DateOrder = Literal["dmy", "mdy", "ymd"]

# Python also counts escapes and other transformations among its codecs.
_CHARACTER_SETS = re.compile(r"utf-(8|16|32)|cp\d|iso8859|mac-|ascii|koi8|gb|big5|shift_jis|euc")
_MARKS = {"point": ".", "dot": ".", "٫": ".", "comma": ",", "slash": "/"}
_MARKS |= {"tab": "\t", "\\t": "\t", "space": " ", "semicolon": ";"}


def _encoding(name: str) -> str:
    try:
        if _CHARACTER_SETS.match(found := codecs.lookup(name).name):
            return found
    except LookupError:
        pass
    raise ValueError(f"{quoted(name)} is no encoding such as utf-8, utf-16 or windows-1256")


_by_name = BeforeValidator(lambda given: _MARKS.get(str(given), given))
_lower = BeforeValidator(lambda given: given.lower() if isinstance(given, str) else given)


class ReadOptions(Contract):
    """What the bytes cannot settle, and how to reshape the table."""

    member: str | None = None
    """The file to read in a zip that has several."""
    sheet: str | None = None
    """The sheet, or the table of an HTML page: its name, or its number from 1."""
    encoding: Annotated[str, AfterValidator(_encoding)] | None = None
    """Such as `windows-1256`."""
    separator: Annotated[str, Field(pattern=r'^[^"\r\n\x00]$'), _by_name] | None = None
    """The character between cells, or `tab` or `space`."""
    header_row: int | None = Field(None, ge=0, le=10_000)
    """The row of the names, from 1 as a spreadsheet counts. 0 says that there is none."""
    decimal: Annotated[DecimalMark, _by_name] | None = None
    """The decimal mark: `.`, `,` or `/`."""
    date_order: Annotated[DateOrder, _lower] | None = None
    """The order of day, month and year in dates such as 01/02/2020."""
    calendar: Annotated[Calendar, _lower] | None = None
    """Default: Jalali for years from 1200 to 1500, else Gregorian."""
    dash: Literal["missing", "zero"] = "missing"
    """What a lone dash among numbers stands for."""
    text: list[str] = []
    """Columns to keep as text, though they look like numbers or dates."""
    transpose: bool = False
    """Turn rows into columns, for a table with one series in each row."""
    reshape: Literal["long"] | None = None
    """Turn the columns that are named after periods into `period` and `value`."""
    frequency: Frequency | None = None
    """With `reshape` or `transpose`, the periods to keep when there are several kinds."""
    pivot: str | None = None
    """Make a column of each value of this column, filled from `value`."""

    @model_validator(mode="after")
    def _frequency_has_periods(self) -> Self:
        if self.frequency and not (self.reshape or self.transpose):
            raise ValueError("`frequency` applies only with `reshape` or `transpose`")
        return self


class UploadOptions(ReadOptions):
    """The query of an upload."""

    key: str | None = None
    """The columns, joined by commas, that identify a row from one version to the next."""


class SkippedRow(Reply):
    """A title or a note, which may well give the table's unit or base."""

    row: int
    text: str


class ReadingReport(Reply):
    """What was found or assumed. A field that did not arise is null."""

    format: str | None = None
    member: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None
    header_row: int | None = None
    skipped_rows: list[SkippedRow] = []
    decimal: DecimalMark | None = None
    missing_marks: list[str] = []
    date_order: DateOrder | None = None
    calendar: Calendar | None = None
