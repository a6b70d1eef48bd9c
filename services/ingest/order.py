"""Turning series that run newest first, since a model without `time` takes the rows in order."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from schemas.datasets import ColumnType
from schemas.names import fold, quoted
from schemas.periods import parse_period
from services.ingest.cells import all_of, matches
from services.ingest.dates import are_years
from services.ingest.reading import Reading, Values
from services.ingest.table import TypedTable

_TIME_NAME = re.compile(
    r"(?<![a-z])(years?|yr|dates?|time|period|month|quarter|qtr|obs|yyyy[a-z]*|t)(?![a-z])"
    "|سال|تاریخ|دوره|ماه|فصل"
)
_MOMENT = r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d.*"
_YEAR_AND_NUMBER = r"(1[2-9]|2[01])\d\d(:?[1-4]|:?(0[1-9]|1[0-2])|\.\d+)?"
_SHORTEST_SERIES = 3


def oldest_first(table: TypedTable, reading: Reading) -> TypedTable:
    """The table with its series, or each series of its panel, running forwards."""
    if len(table.arrow) < _SHORTEST_SERIES:
        return table
    for name, kind in table.shape.types.items():
        column = table.arrow[name]
        if column.null_count or not _is_time(name, kind, column):
            continue
        falls = pc.greater(column[:-1], column[1:]).to_numpy()
        starts = np.append(0, np.flatnonzero(~falls) + 1)
        if len(starts) == 1 or _are_entities(table, starts):
            detail = f"The rows ran backwards in {quoted(name)}, and were turned."
            reading.warn("rows_reversed", detail)
            rows = _reversed_within(starts, len(column))
            return TypedTable(table.arrow.take(rows), table.types, table.labels)
        if all_of(pc.less(column[:-1], column[1:])):
            break  # It runs forwards, whatever a later column of dates does.
    return table


def _is_time(name: str, kind: ColumnType, column: Values) -> bool:
    if kind in ("date", "period"):
        return True
    first = column[0].as_py()
    if kind == "text" and re.fullmatch(_MOMENT, first):
        return all_of(matches(column, _MOMENT))
    if kind == "integer" and (period := parse_period(str(first))) and period.frequency == "day":
        return True
    if kind == "boolean" or not re.fullmatch(_YEAR_AND_NUMBER, str(first)):
        return False
    if not all_of(matches(column.cast(pa.string()), _YEAR_AND_NUMBER)):
        return False
    if ":" in str(first) or _TIME_NAME.search(fold(name).lower()):
        return True
    # Under any other name, only numbers that count down one period at a time are sure to be time.
    if kind != "integer":
        return False
    codes = column.slice(0, 24).to_pylist()
    if are_years(codes[::-1]):
        return True
    steps = -np.diff(codes)
    # From the first quarter or month, 20051 or 200501, to the last of the year before.
    return first > 9_999 and set(steps) in ({1, 7}, {1, 89}, {1, 97})


def _are_entities(table: TypedTable, starts: NDArray[np.int64]) -> bool:
    """Whether some label or code changes at these rows and nowhere else, as in a panel."""
    if len(starts) * _SHORTEST_SERIES > len(table.arrow):
        return False
    for column, kind in zip(table.arrow.columns, table.types, strict=True):
        if kind in ("text", "integer") and not column.null_count:
            changes = np.flatnonzero(pc.not_equal(column[:-1], column[1:]).to_numpy()) + 1
            if np.array_equal(changes, starts[1:]):
                return True
    return False


def _reversed_within(starts: NDArray[np.int64], n_rows: int) -> NDArray[np.int64]:
    ends = np.append(starts[1:], n_rows)
    rows: NDArray[np.int64] = np.repeat(starts + ends - 1, ends - starts) - np.arange(n_rows)
    return rows
