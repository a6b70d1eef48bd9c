"""A whole table as CSV, under its machine names."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from itertools import chain, islice

from schemas.base import Cell
from services.reports.source import ResultSource

# A spreadsheet runs a cell that starts so. The apostrophe in front is taken off again on upload.
_FORMULA = re.compile(r"'*\s*[-=+@]|[\t\r]")
_ROWS_AT_ONCE = 5_000


def to_csv(source: ResultSource, table: str) -> Iterator[bytes]:
    """A result's table in pieces."""
    names = source.head.tables[table].columns
    return csv_lines(chain([names], ([row[name] for name in names] for row in source.rows(table))))


def csv_lines(rows: Iterator[Sequence[Cell]]) -> Iterator[bytes]:
    """Rows in pieces, after the byte-order mark that makes Excel read UTF-8."""
    yield "\ufeff".encode()
    while batch := list(islice(rows, _ROWS_AT_ONCE)):
        csv.writer(text := io.StringIO()).writerows(map(_guarded, row) for row in batch)
        yield text.getvalue().encode()


def _guarded(cell: Cell) -> Cell:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell
