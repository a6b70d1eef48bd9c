"""The part of a sheet that the option `range` names."""

import numpy as np

from schemas.uploads import CellRange
from services.ingest.cells import Grid, RowNumbers
from services.ingest.reading import Reading, unreadable


def within_range(sheet: Grid, reading: Reading) -> tuple[Grid, RowNumbers]:
    """The columns that hold anything, and the numbers from 0 of the rows that do."""
    given = reading.report.range = reading.options.range
    wanted = CellRange.parse(given) if given else CellRange()
    rows = np.arange(len(sheet))[wanted.rows] if given else None
    places = [
        j
        for j in range(len(sheet.columns))[wanted.columns]
        if (cells := sheet.columns[j][wanted.rows]).null_count < len(cells)
    ]
    if given and not places:
        raise unreadable(f"`range` is {given}, and those cells are empty.")
    moved = {old: new for new, old in enumerate(places)}
    merged = [(moved[j], top, bottom) for j, top, bottom in sheet.merged if j in moved]
    grid = Grid([sheet.columns[j] for j in places], sheet.lengths, merged)
    numbers = np.flatnonzero(grid.filled())
    return grid, numbers if rows is None else np.intersect1d(numbers, rows)
