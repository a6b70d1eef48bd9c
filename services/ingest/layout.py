"""Finding the table in a sheet, among titles, notes, and empty rows and columns."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow.compute as pc

from schemas.errors import InputError
from schemas.names import fold, listing
from services.ingest import row_labels
from services.ingest.cell_range import within_range
from services.ingest.cells import Grid, RowNumbers, as_label
from services.ingest.dates import part_of_year, spelling_of
from services.ingest.headers import find_header, read_names, require_names, top_of_names
from services.ingest.label_levels import join_levels
from services.ingest.numbers import looks_numeric
from services.ingest.reading import RawTable, Reading, unreadable
from services.ingest.rows import NOTE, Row, is_continuation, is_sentence, skip_rows
from services.ingest.stacked_tables import choose_table
from services.ingest.subheaders import MOST_SUBHEADERS, count_subheaders, with_subheaders

_TOP_ROWS, _BOTTOM_ROWS = 60, 60
LIST_SHAPE = 4  # A table with this many times more rows than columns is no matrix.
_STRAY_DISTANCE = 1_000  # A lone cell this many rows below a table is no part of it.
# In lower case, `total` is a label that a program wrote, as in our own results.
_TOTAL = re.compile(
    r"(Grand )?Total|Grand total|(GRAND )?TOTAL|Sum|Average|جمع( کل)?|مجموع|میانگین"
)


def find_table(sheet: Grid, reading: Reading) -> RawTable:
    """The names and the body. Whatever else is in the sheet goes into the report."""
    grid, numbers = within_range(sheet, reading)
    if not len(numbers):
        raise InputError("The file has no rows.", code="empty_table")
    numbers = choose_table(grid, _without_strays(grid, numbers, reading), reading)
    if reading.options.label_levels:
        return join_levels(grid, numbers, reading.options.label_levels, reading)
    names, body = _split_header(grid, numbers, reading)
    body = _without_footer(grid, _without_repeated_header(grid, names, body), reading)
    _check_lengths(sheet, grid, names, body, reading)
    reading.report.skipped_rows.sort(key=lambda skipped: skipped.row)
    grid = row_labels.with_merged_filled(grid, body)
    is_unbroken = len(body) and body[-1] - body[0] == len(body) - 1
    columns = [c.slice(body[0], len(body)) if is_unbroken else c.take(body) for c in grid.columns]
    kept = [j for j, column in enumerate(columns) if names[j] or column.null_count < len(column)]
    raw = RawTable([names[j] for j in kept], [columns[j] for j in kept])
    raw = row_labels.with_codes_from_names(raw, reading)
    row_labels.warn_of_blank_labels(raw, reading)
    return raw


def _without_strays(grid: Grid, numbers: RowNumbers, reading: Reading) -> RowNumbers:
    while len(numbers) > 2 and numbers[-1] - numbers[-2] > _STRAY_DISTANCE:
        rows = grid.rows(numbers[-1:])
        if sum(map(bool, rows[0])) > 1:
            break
        skip_rows(numbers[-1:].tolist(), rows, reading)
        numbers = numbers[:-1]
    return numbers


def _split_header(
    grid: Grid, numbers: RowNumbers, reading: Reading
) -> tuple[list[str], RowNumbers]:
    given = reading.report.header_row = reading.options.header_row
    if given == 0:
        names = [f"column_{n}" for n in range(1, len(grid.columns) + 1)]
        return names, _without_titles(grid, numbers, reading)
    top = numbers[: np.searchsorted(numbers, given or 0) + _TOP_ROWS].tolist()
    rows = grid.rows(top)
    if given is None:
        index = find_header(rows, top)
        require_names(rows, index, top[index] + 1)
    elif given - 1 in top:
        index = top.index(given - 1)
    else:
        raise unreadable(
            f"`header_row` is {given}, and that row is empty or outside the table. "
            "Rows count from 1."
        )
    names, used = read_names(rows, top, index, reading)
    reading.report.header_row = top[index] + 1
    skip_rows(top[: used.start], rows[: used.start], reading)
    header = rows[top_of_names(rows, top, used) : used.stop]
    return _without_subheaders(grid, names, header, numbers[used.stop :], reading)


def _without_titles(grid: Grid, numbers: RowNumbers, reading: Reading) -> RowNumbers:
    """Over a table with no names, a title is a lone cell of several words with none like it."""
    rows = grid.rows(numbers[:_TOP_ROWS])
    is_lone = [sum(map(bool, row)) == 1 for row in rows]
    n_titles = is_lone.index(False) if not all(is_lone) else 0
    texts = ["".join(row) for row in rows[:n_titles]]
    if any(is_lone[n_titles:-3]) or any(" " not in t or spelling_of(t) for t in texts):
        return numbers
    skip_rows(numbers[:n_titles].tolist(), rows[:n_titles], reading)
    return numbers[n_titles:]


def _without_subheaders(
    grid: Grid, names: list[str], header: list[list[str]], body: RowNumbers, reading: Reading
) -> tuple[list[str], RowNumbers]:
    """Take out the rows of units, labels or codes that stand between the names and the data."""
    rows = grid.rows(body[: MOST_SUBHEADERS + 10])
    count = count_subheaders(names, rows)
    skip_rows(body[:count].tolist(), rows[:count], reading)
    if count > 1 or (count and rows[0][0]):
        lines = (
            f"Rows {body[0] + 1} to {body[count - 1] + 1}" if count > 1 else f"Row {body[0] + 1}"
        )
        detail = f"{lines}, under the names, described the columns and gave no observation."
        reading.warn("rows_under_names", detail)
    return with_subheaders(names, header, rows[:count], rows[count:], reading), body[count:]


def _without_repeated_header(grid: Grid, names: list[str], body: RowNumbers) -> RowNumbers:
    """Drop the header where it stands again further down, with the title of its page."""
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
    if not again:
        return body
    above = body[np.maximum(np.searchsorted(body, again) - 1, 0)]
    titles = [
        n
        for n, row in zip(above, grid.rows(above), strict=True)
        if not any(row[1:]) and is_continuation(row[0])
    ]
    return np.setdiff1d(body, again + titles)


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
        is_a_sum = lacks_its_period or len(body) > LIST_SHAPE * len(model)
        is_a_sum = is_a_sum and not reading.options.keep_totals
        fate = "left out" if is_a_sum else "kept as data; remove it if it is a sum of the others"
        reading.warn("total_row", f"Row {bottom[end - 1] + 1}, '{label}', was {fate}.")
        end -= is_a_sum
    skip_rows(bottom[end:], rows[end:], reading)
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
    is_worded = bool(NOTE.match(fold(first).lower())) or (after_gap and is_sentence(row))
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
