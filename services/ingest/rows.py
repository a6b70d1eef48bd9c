"""Quick guesses at what a cell or a row of a sheet is, for finding the table in it."""

import re
from collections.abc import Sequence

from schemas.names import fold
from schemas.uploads import SkippedRow
from services.ingest.cells import as_label
from services.ingest.dates import spelling_of
from services.ingest.numbers import MISSING_MARKS, looks_numeric
from services.ingest.reading import Reading

Row = Sequence[str]

NOTE = re.compile(
    r"(sources?|notes?|data from|last updated?|generated|exported|منبع|مأخذ|ماخذ|توضیح\w*|تذکر)\b"
    r"|[*†#©]|\(\d\) ?\D|[^:]{2,40}:( |$)"
)
_TIME_CODE = re.compile(r"(1[2-9]|2[01])\d\d(:?[1-4]|:?(0[1-9]|1[0-2])(\d\d)?)")
_WORD = re.compile(r"[^\W\d].*[^\W_]|[%$€£]|[(\[].+[)\]]|[^\W\d]")
_NO_VALUE = re.compile(
    r"no data|not \w+|unknown|unavailable|suppressed|confidential|withheld|nil|n\.?[ads]\.?|tb[ad]"
    "|ندارد|ناموجود|نامعلوم|محرمانه"
)


def count_numbers(row: Row) -> int:
    """How many cells look like numbers."""
    return sum(map(looks_numeric, row))


def is_time(cell: str) -> bool:
    """Whether a cell is a date, a period, or a code for one such as 200501."""
    return bool(cell and (spelling_of(cell) or _TIME_CODE.fullmatch(fold(cell))))


def is_word(cell: str) -> bool:
    """Whether a cell could be a name or a unit: no number, mistyped or not, and no missing mark."""
    if cell in MISSING_MARKS or looks_numeric(cell) or _NO_VALUE.fullmatch(fold(cell).lower()):
        return False
    return bool(_WORD.match(cell)) or sum(map(str.isalpha, cell)) > 2


def is_note(row: Row) -> bool:
    """Whether a row starts as a note does."""
    return bool(NOTE.match(fold(next(filter(None, row), "")).lower()))


def is_sentence(row: Row) -> bool:
    """Whether a row is prose that its commas have split into cells."""
    cells = [cell for cell in row if cell]
    if not row[0] or list(row[: len(cells)]) != cells:
        return False
    has_a_clause = max(len(cell.split()) for cell in cells) > 3
    runs_on = cells[-1].endswith(".") or any(cell[0].islower() for cell in cells[1:])
    return ": " in cells[0] or (has_a_clause and (runs_on or len(cells[0].split()) > 4))


def is_continuation(title: str) -> bool:
    """Whether a title says that a table goes on from the page before."""
    return bool(re.search(r"\b(continued|cont'?d|page \d+|ادامه)\b", title.lower()))


def skip_rows(numbers: Sequence[int], rows: Sequence[Row], reading: Reading) -> None:
    """Report rows that are no data, and keep their whole text as the file's notes."""
    for number, row in zip(numbers, rows, strict=True):
        text = " ".join(as_label(cell) for cell in row if cell)
        reading.notes.append(text)
        reading.report.skipped_rows.append(SkippedRow(row=number + 1, text=text[:300]))
