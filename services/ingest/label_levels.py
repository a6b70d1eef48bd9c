"""A matrix whose rows and columns each have labels on several levels, as GAMS writes a SAM."""

from collections.abc import Sequence

import numpy as np

from services.ingest.cells import Grid, RowNumbers, as_label, texts_of
from services.ingest.reading import RawTable, Reading, unreadable
from services.ingest.row_labels import with_merged_filled
from services.ingest.rows import Row, skip_rows

_TOP_ROWS = 60


def join_levels(grid: Grid, numbers: RowNumbers, levels: int, reading: Reading) -> RawTable:
    """The matrix with the levels of each label joined by colons, as in `J:AGR`."""
    first = _first_header(grid, numbers, levels, reading)
    header, body = numbers[first : first + levels], numbers[first + levels :]
    if not len(body) or len(grid.columns) <= levels:
        raise unreadable(
            f"`label_levels` is {levels}, but no figures stand under that many rows of names and "
            "beside that many columns of labels."
        )
    reading.report.header_row, reading.report.label_levels = int(header[0]) + 1, levels
    names = _joined(list(zip(*grid.rows(header), strict=True))[levels:])
    grid = with_merged_filled(grid, body)
    labels = _joined(Grid(grid.columns[:levels]).rows(body))
    # An account with no figures has every level of its label, where a note has only the first.
    is_note = (grid.filled()[body] == 1) & grid.columns[0].take(body).is_valid().to_numpy()
    is_kept = np.array(list(map(bool, labels))) & ~is_note
    skipped = np.append(numbers[:first], body[~is_kept][:_TOP_ROWS])
    skip_rows(skipped.tolist(), grid.rows(skipped), reading)
    named = [j for j, name in enumerate(names) if name]
    return RawTable(
        ["", *(names[j] for j in named)],
        [
            texts_of(labels).filter(is_kept),
            *(grid.columns[levels + j].take(body[is_kept]) for j in named),
        ],
    )


def _first_header(grid: Grid, numbers: RowNumbers, levels: int, reading: Reading) -> int:
    """The place of the first row of names: `header_row`, or the first with cells over figures."""
    if given := reading.options.header_row:
        return int(np.searchsorted(numbers, given - 1))
    rows = grid.rows(numbers[:_TOP_ROWS])
    return next((place for place, row in enumerate(rows) if any(row[levels:])), 0)


def _joined(labels: Sequence[Row]) -> list[str]:
    """A blank upper level repeats the one before it, as under a merged cell."""
    joined, previous = [], list[str]()
    for parts in labels:
        n_blank = next((n for n, part in enumerate(parts) if part), None)
        if n_blank is None:
            joined.append("")
            continue
        previous = previous[:n_blank] + [as_label(part) for part in parts[n_blank:]]
        joined.append(":".join(filter(None, previous)))
    return joined
