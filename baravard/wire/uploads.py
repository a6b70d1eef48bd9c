"""How a file was read."""

from typing import Literal

from baravard.wire.base import Reply

Calendar = Literal["gregorian", "jalali"]


DecimalMark = Literal[".", ",", "/"]
DateOrder = Literal["dmy", "mdy", "ymd"]


class SkippedRow(Reply):
    """A title or a note, which may well give the table's unit or base."""

    row: int
    text: str


class ReadingReport(Reply):
    """What was found or assumed. A field that did not arise is null."""

    format: str | None = None
    member: str | None = None
    sheet: str | None = None
    table: int | None = None
    n_tables: int | None = None
    range: str | None = None
    encoding: str | None = None
    separator: str | None = None
    header_row: int | None = None
    label_levels: int | None = None
    skipped_rows: list[SkippedRow] = []
    decimal: DecimalMark | None = None
    missing_marks: list[str] = []
    date_order: DateOrder | None = None
    calendar: Calendar | None = None
