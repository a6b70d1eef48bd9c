"""Labels that a sheet shows for a row without storing them in its cell."""

import itertools

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from schemas.names import fold, listing, quoted
from services.ingest.cells import Grid, RowNumbers
from services.ingest.numbers import looks_numeric
from services.ingest.reading import RawTable, Reading

_LARGEST_MATRIX = 20_000
_ROWS_SAMPLED = 200


def with_merged_filled(grid: Grid, body: RowNumbers) -> Grid:
    """A cell that is merged down rows of data is stored in the first, and stands for each."""
    if not grid.merged:
        return grid
    sources: dict[int, RowNumbers] = {}
    tops = np.isin([top for _, top, _ in grid.merged], body)
    for (column, top, bottom), is_in_body in zip(grid.merged, tops, strict=True):
        if is_in_body:
            if column not in sources:
                sources[column] = np.arange(len(grid))
            sources[column][top : bottom + 1] = top
    columns = [
        pc.coalesce(cells, cells.take(sources[j])) if j in sources else cells
        for j, cells in enumerate(grid.columns)
    ]
    return Grid(columns, grid.lengths)


def with_codes_from_names(raw: RawTable, reading: Reading) -> RawTable:
    """In a matrix with a code and a name for each row, a row with no code takes its name."""
    if len(raw.columns) < 4 or not 0 < raw.columns[0].null_count < len(raw.columns[0]):
        return raw
    if len(raw.columns[0]) > _LARGEST_MATRIX:
        return raw
    codes, names = raw.columns[0].to_pylist(), raw.columns[1].to_pylist()
    uncoded = [name for code, name in zip(codes, names, strict=True) if name and not code]
    if not uncoded or any(map(looks_numeric, uncoded)):
        return raw
    headings = {fold(name) for name in raw.names[2:]}
    # Supply and use tables put a prefix before the codes of products, as in CPA_A01.
    known = [fold(code).rpartition("_")[2] for code in codes if code]
    shared = max(len(headings & set(known)), len(headings & {fold(n) for n in names if n}))
    if shared < 2 or len(set(filter(None, codes))) < len(known):
        return raw
    detail = f"The rows {listing(uncoded, 5)} had no code, and now have their names as codes."
    reading.warn("codes_from_names", detail)
    filled = pa.chunked_array([[code or name for code, name in zip(codes, names, strict=True)]])
    return RawTable(raw.names, [filled, *raw.columns[1:]])


def warn_of_blank_labels(raw: RawTable, reading: Reading) -> None:
    """Cells that were merged lose that in a CSV, and leave each label over a run of blanks."""
    if len(raw.columns) < 2 or not raw.columns[0].null_count:
        return
    cells = raw.columns[0][:_ROWS_SAMPLED].to_pylist()
    labels = [cell for cell in cells if cell]
    heads_runs = all(not (above and below) for above, below in itertools.pairwise(cells))
    if cells[0] and heads_runs and len(labels) > 1 and not any(map(looks_numeric, labels)):
        reading.warn(
            "blank_labels",
            f"Each label in {quoted(raw.names[0] or 'column_1')} is followed by blank cells, which "
            "were read as missing. If it stands for those rows too, repeat it in each.",
        )
