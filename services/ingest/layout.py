"""Finding the table in a sheet, among titles, notes, and empty rows and columns."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from schemas.errors import InputError
from schemas.names import fold, listing
from schemas.uploads import SkippedRow
from services.ingest.cells import Grid, as_label
from services.ingest.dates import part_of_year, spelling_of
from services.ingest.headers import Row, find_header, read_names, require_names
from services.ingest.numbers import MISSING_MARKS, looks_numeric
from services.ingest.reading import RawTable, Reading, unreadable

RowNumbers = NDArray[np.int64]

_TOP_ROWS, _BOTTOM_ROWS = 60, 60
_LIST_SHAPE = 4  # A table with this many times more rows than columns is no matrix.
_NOTE = re.compile(
    r"(sources?|notes?|data from|last updated?|generated|exported|منبع|مأخذ|ماخذ|توضیح\w*|تذکر)\b"
    r"|[*†#©]|\(\d\) ?\D|[^:]{2,40}:( |$)"
)
# In lower case, `total` is a label that a program wrote, as in our own results.
_TOTAL = re.compile(
    r"(Grand )?Total|Grand total|(GRAND )?TOTAL|Sum|Average|جمع( کل)?|مجموع|میانگین"
)


def find_table(sheet: Grid, reading: Reading) -> RawTable:
    """The names and the body. Whatever else is in the sheet goes into the report."""
    grid = Grid(
        [column for column in sheet.columns if column.null_count < len(column)], sheet.lengths
    )
    numbers = np.flatnonzero(grid.filled())
    if not len(numbers):
        raise InputError("The file has no rows.", code="empty_table")
    names, body = _split_header(grid, numbers, reading)
    body = _without_footer(grid, _without_extra_headers(grid, names, body, reading), reading)
    _check_lengths(sheet, grid, names, body, reading)
    is_unbroken = len(body) and body[-1] - body[0] == len(body) - 1
    columns = [c.slice(body[0], len(body)) if is_unbroken else c.take(body) for c in grid.columns]
    kept = [j for j, column in enumerate(columns) if names[j] or column.null_count < len(column)]
    return RawTable([names[j] for j in kept], [columns[j] for j in kept])


def _split_header(
    grid: Grid, numbers: RowNumbers, reading: Reading
) -> tuple[list[str], RowNumbers]:
    given = reading.report.header_row = reading.options.header_row
    if given == 0:
        return [f"column_{n}" for n in range(1, len(grid.columns) + 1)], numbers
    top = numbers[: np.searchsorted(numbers, given or 0) + _TOP_ROWS].tolist()
    rows = grid.rows(top)
    if given is None:
        index = find_header(rows, top)
        require_names(rows, index, top[index] + 1)
    elif given - 1 in top:
        index = top.index(given - 1)
    else:
        raise unreadable(f"`header_row` is {given}, and that row is empty. Rows count from 1.")
    names, used = read_names(rows, index)
    reading.report.header_row = top[index] + 1
    _skip(top[: used.start], rows[: used.start], reading)
    return names, numbers[used.stop :]


def _without_extra_headers(
    grid: Grid, names: list[str], body: RowNumbers, reading: Reading
) -> RowNumbers:
    """Drop a row of units beneath the header, and the header where it stands again further down."""
    first = grid.rows(body[:2])
    if len(first) == 2 and _is_units(*first):
        _skip(body[:1].tolist(), first[:1], reading)
        body = body[1:]
    named = [j for j, name in enumerate(names) if name]
    if len(named) < 2 or not len(body):
        return body
    is_like = pc.fill_null(pc.equal(grid.columns[named[-1]], names[named[-1]]), False).to_numpy()
    suspects = body[is_like[body]][:1_000]
    again = [
        n
        for n, row in zip(suspects, grid.rows(suspects), strict=True)
        if list(map(as_label, row)) == names
    ]
    return np.setdiff1d(body, again) if again else body


def _is_units(row: Row, following: Row) -> bool:
    """Whether a row has words where the next has numbers, and no label or words in brackets."""
    if not row[0] and {cell for cell in row if cell} == {"-"}:  # A dash stands for no unit.
        return "-" not in following
    over_numbers = (
        cell for cell, below in zip(row, following, strict=True) if looks_numeric(below)
    )
    cells = [cell for cell in over_numbers if cell and cell not in MISSING_MARKS]
    is_marked = not row[0] or all(cell[0] + cell[-1] in ("()", "[]") for cell in cells)
    return bool(cells) and is_marked and not any(map(looks_numeric, row))


def _without_footer(grid: Grid, body: RowNumbers, reading: Reading) -> RowNumbers:
    bottom = body[-_BOTTOM_ROWS:].tolist()
    rows = grid.rows(bottom)
    if not rows:
        return body
    model = grid.rows(body[:1])[0]
    end = len(rows)
    while end > 1 and _is_note(rows[end - 1], model, after_gap=_after_gap(rows, bottom, end - 1)):
        end -= 1
    label = next(cell for cell in rows[end - 1] if cell)
    if end > 1 and _TOTAL.fullmatch(fold(label).rstrip(":")):
        # Under a list it can only be a sum. Under a matrix it may be a row that a model needs.
        pairs = zip(rows[end - 1], model, strict=True)
        lacks_its_period = any(cell in ("", label) and spelling_of(top) for cell, top in pairs)
        is_a_sum = lacks_its_period or len(body) > _LIST_SHAPE * len(model)
        fate = "left out" if is_a_sum else "kept as data; remove it if it is a sum of the others"
        reading.warn("total_row", f"Row {bottom[end - 1] + 1}, '{label}', was {fate}.")
        end -= is_a_sum
    _skip(bottom[end:], rows[end:], reading)
    return body[: len(body) - (len(rows) - end)]


def _after_gap(rows: Sequence[Row], numbers: Sequence[int], index: int) -> bool:
    """Whether a blank row lies between this one and the last that has a number in it."""
    last = next(
        (i for i in range(index - 1, -1, -1) if any(map(looks_numeric, rows[i]))), index - 1
    )
    is_double_spaced = last > 0 and numbers[last] - numbers[last - 1] > 1
    return numbers[index] - numbers[last] > index - last and not is_double_spaced


def _is_note(row: Row, model: Row, *, after_gap: bool) -> bool:
    """Whether a row at the end is a note. `model` is the first row of data."""
    cells = [cell for cell in row if cell]
    first, beneath = cells[0], model[row.index(cells[0])]
    if looks_numeric(first) or spelling_of(first) or part_of_year(first):
        return False
    is_worded = bool(_NOTE.match(fold(first).lower()))
    has_numbers = any(map(looks_numeric, cells))
    if len(cells) > 1 or len(row) == 1:
        is_sparse = len(cells) < sum(map(bool, model)) or any(map(looks_numeric, model))
        return is_sparse and (is_worded + after_gap + (not has_numbers) >= 2)
    is_out_of_place = looks_numeric(beneath) or bool(spelling_of(beneath))
    return is_worded or after_gap or len(first.split()) > 5 or (is_out_of_place and len(first) > 4)


def _check_lengths(
    sheet: Grid, grid: Grid, names: list[str], body: RowNumbers, reading: Reading
) -> None:
    """In delimited text, a row with cells to spare has had its values shifted."""
    if reading.report.format != "csv" or not len(body):
        return
    last = max((j for j, name in enumerate(names) if name), default=0)
    spare = Grid(grid.columns[last + 1 :]).filled()[body] if last + 1 < len(names) else np.zeros(0)
    header = (reading.report.header_row or 0) - 1
    shifted = [
        n
        for n in body[np.flatnonzero(spare)].tolist()
        if n in sheet.lengths or header in sheet.lengths
    ]
    if shifted:
        raise unreadable(
            f"Line {shifted[0] + 1} has more cells than the header. Put quotes round cells that "
            "hold the separator, give every column a name, or set `separator`."
        )
    width = len(grid.columns)
    short = np.array([n for n, length in sheet.lengths.items() if length < width], np.int64)
    if len(short := short[np.isin(short, body, kind="table")]):
        lines = listing((short + 1).tolist(), 5)
        reading.warn("short_rows", f"The lines {lines} end early; their last cells are missing.")


def _skip(numbers: Sequence[int], rows: Sequence[Row], reading: Reading) -> None:
    for number, row in zip(numbers, rows, strict=True):
        text = " ".join(as_label(cell) for cell in row if cell)[:300]
        reading.report.skipped_rows.append(SkippedRow(row=number + 1, text=text))
