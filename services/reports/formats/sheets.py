"""Whole tables for spreadsheets: CSV and xlsx."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import Any

import xlsxwriter

from schemas.base import Cell
from schemas.results import Comparison
from services.reports.report import provenance_of, setting
from services.reports.source import ResultSource

Rows = Iterable[Sequence[Any]]

# A spreadsheet runs a cell that starts so. The apostrophe in front is taken off again on upload.
_FORMULA = re.compile(r"'*\s*[-=+@]|[\t\r]")
_ROWS_AT_ONCE = 5_000
_SHEET_ROWS, _SHEET_COLUMNS = 1_048_576, 16_384


def to_csv(source: ResultSource, table: str) -> Iterator[bytes]:
    """A table in pieces, after the byte-order mark that makes Excel read UTF-8."""
    rows = _with_header(source, table)
    yield "\ufeff".encode()
    while batch := list(islice(rows, _ROWS_AT_ONCE)):
        csv.writer(text := io.StringIO()).writerows(map(_guarded, row) for row in batch)
        yield text.getvalue().encode()


def result_workbook(source: ResultSource) -> bytes:
    """A sheet about the result, and one for each table."""
    head = source.head
    cut = [
        n
        for n, t in head.tables.items()
        if t.n_rows >= _SHEET_ROWS or len(t.columns) > _SHEET_COLUMNS
    ]
    about = [
        ("section", "name", "value"),
        *(("warning", notice.code, notice.detail) for notice in head.warnings),
        *(
            ("warning", "table_cut", f"{name} is larger than a sheet; fetch its CSV.")
            for name in cut
        ),
        ("result", "model", head.model),
        ("result", "id", head.id),
        *(("summary", *pair) for pair in head.summary.items()),
        *(("spec", name, setting(value)) for name, value in head.spec.items()),
        *(("provenance", *pair) for pair in provenance_of(head)),
    ]
    return _workbook({"about": about} | {name: _with_header(source, name) for name in head.tables})


def comparison_workbook(comparison: Comparison) -> bytes:
    """Results side by side, with a row for each estimate, error and p-value."""
    rows: list[Sequence[Any]] = [["term", "measure", *comparison.labels]]
    for row in comparison.coefficients:
        rows += [
            [row.term, name, *getattr(row, name)] for name in ("estimate", "std_error", "p_value")
        ]
    rows += [[None, name, *cells] for name, cells in comparison.statistics.items()]
    return _workbook({"comparison": [*rows, [None, "result", *comparison.results]]})


def _with_header(source: ResultSource, table: str) -> Iterator[Sequence[Cell]]:
    names = source.head.tables[table].columns
    return chain([names], ([row[name] for name in names] for row in source.rows(table)))


def _guarded(cell: Cell) -> Cell:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def _workbook(sheets: Mapping[str, Rows]) -> bytes:
    with xlsxwriter.Workbook(
        file := io.BytesIO(), {"constant_memory": True, "use_zip64": True}
    ) as book:
        bold = book.add_format({"bold": True, "bottom": 1})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name[:31])
            sheet.freeze_panes(1, 0)
            sheet.set_column(0, 30, 16)
            for i, row in enumerate(islice(rows, _SHEET_ROWS)):
                for j, cell in enumerate(row[:_SHEET_COLUMNS]):
                    _write(sheet, i, j, cell, None if i else bold)
    return file.getvalue()


def _write(sheet: Any, row: int, column: int, cell: Cell, style: Any) -> None:
    """Each kind has its own call, since the general one would take some text for a formula."""
    if isinstance(cell, str):
        # XlsxWriter passes text between <r> and </r> into the file as XML.
        sheet.write_string(row, column, cell + "\u200b" * cell.endswith("</r>"), style)
    elif isinstance(cell, bool):
        sheet.write_boolean(row, column, cell, style)
    elif cell is not None:
        sheet.write_number(row, column, cell, style)
