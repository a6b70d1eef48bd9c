"""Rows for the whole country, or for a total, that stand among their own parts.

A last row called Total is found with the footer, in `layout`.
"""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from schemas.datasets import NUMERIC_TYPES
from schemas.names import find_name, fold, quoted
from services.ingest.dates import are_years
from services.ingest.layout import LIST_SHAPE
from services.ingest.reading import Reading, Texts
from services.ingest.table import TypedTable

Mask = NDArray[np.bool_]

# These can only mean the whole, even where the columns are rates that do not add up.
_WHOLE_COUNTRY = (
    *("کل کشور", "کلکشور", "جمع کل کشور", "جمع کشور", "تمام کشور", "سراسر کشور", "کل ایران"),
    *("کل استان ها", "کل استانها", "همه استان ها", "Whole country", "The whole country"),
    *("Entire country", "Total country", "Country total", "National total", "Nationwide"),
    "All provinces",
)
# These are the whole only if the figures say so. In lower case, `total` is a program's own label.
_COUNTRY = ("کشور", "ایران", "Iran", "National", "Country")
_TOTAL = ("کل", "جمع", "جمع کل", "مجموع", "Total", "Grand total")
_LABEL_COLUMNS = 5
_ROUNDING = 0.005


def _spellings(label: str) -> set[str]:
    cased = {label, label.upper(), label.title()}
    if label in _WHOLE_COUNTRY:
        cased.add(label.lower())
    for old, new in (("ک", "ك"), ("ی", "ي"), (" ", "\u200c"), (" ", "\u00a0")):
        cased |= {spelling.replace(old, new) for spelling in cased}
    return cased


_KINDS = {
    spelling: kind
    for kind in (_WHOLE_COUNTRY, _COUNTRY, _TOTAL)
    for label in kind
    for spelling in _spellings(label)
}
_ALL_SPELLINGS = pa.array(_KINDS)


def total_rows(table: TypedTable, reading: Reading) -> Mask | None:
    """The rows to leave out, since a model would count them as one more province."""
    texts = [name for name, kind in table.shape.types.items() if kind == "text"]
    dropped = np.zeros(len(table.arrow), bool)
    for name in texts[:_LABEL_COLUMNS]:
        if find_name(reading.options.pivot or "", [name]):
            continue  # There the whole becomes a column of its own.
        column = table.arrow[name]
        for label in pc.unique(column.filter(pc.is_in(column, _ALL_SPELLINGS))).to_pylist():
            rows = pc.fill_null(pc.equal(column, label), False).to_numpy()
            if not _is_the_whole(table, column, label, rows):
                continue
            is_sure = _is_surely_unwanted(label, rows, table.arrow.num_columns)
            if is_sure and not reading.options.keep_totals:
                dropped |= rows
                fate = "was left out. To keep it, set `keep_totals=true`"
            elif rows[-1] and rows.sum() == 1 and _has_warned(reading):
                continue
            else:
                fate = "was kept as data, though it is the whole of the other rows"
            reading.warn("total_row", f"{quoted(label)} in {quoted(name)} {fate}.")
    return dropped if dropped.any() and not dropped.all() else None


def _is_surely_unwanted(label: str, rows: Mask, n_columns: int) -> bool:
    """A total among the rows may be a group, and one under a wide table a margin to be used."""
    if _KINDS[label] is _WHOLE_COUNTRY:
        return True
    if rows.sum() == 1 and rows[-1]:
        return len(rows) > LIST_SHAPE * n_columns
    return _KINDS[label] is _COUNTRY or bool(rows.sum() == 1 and rows[0])


def _has_warned(reading: Reading) -> bool:
    return any(warning.code == "total_row" for warning in reading.warnings)


def _is_the_whole(table: TypedTable, column: Texts, label: str, rows: Mask) -> bool:
    parts = pc.unique(column.filter(~rows)).drop_null()
    names = set(map(fold, table.arrow.column_names))
    # In a matrix the labels of the rows name the columns too, and its model deals with totals.
    if len(parts) < 2 or sum(fold(part) in names for part in parts[:50].to_pylist()) > 1:
        return False
    return _KINDS[label] is _WHOLE_COUNTRY or _is_the_sum(table, rows)


def _is_the_sum(table: TypedTable, rows: Mask) -> bool:
    """Whether these rows add up to the others in at least half of the columns of amounts."""
    agreements = []
    for column, kind in zip(table.arrow.columns, table.types, strict=True):
        if kind not in NUMERIC_TYPES or (kind == "integer" and _holds_years(column)):
            continue
        values = column.cast(pa.float64(), safe=False).to_numpy()
        whole, parts = np.nansum(values[rows]), np.nansum(values[~rows])
        if whole:
            agreements.append(abs(whole - parts) <= _ROUNDING * abs(whole))
    return any(agreements) and 2 * sum(agreements) >= len(agreements)


def _holds_years(column: Texts) -> bool:
    return are_years(sorted(pc.unique(column).drop_null()[:1_000].to_pylist()))
