"""Which rows of two results of a model are the same row."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from schemas.base import Cell
from schemas.results import ResultHead, TableHead

Row = dict[str, Cell]


def is_forecast(name: str, table: TableHead) -> bool:
    """Whether a table's horizons count from the end of the sample, and so move with it."""
    return "horizon" in table.columns and ("time" in table.columns or name.endswith("forecast"))


def matching_keys(name: str, tables: Sequence[TableHead]) -> list[str]:
    """A table's keys, but for a forecast the period that is forecast in place of the horizon."""
    keys = list(dict.fromkeys(key for table in tables for key in table.keys))
    if any(is_forecast(name, table) for table in tables):
        return list(dict.fromkeys("time" if key == "horizon" else key for key in keys))
    return keys


def keyed_rows(
    head: ResultHead, rows: Iterable[Row], keys: Sequence[str]
) -> Iterator[tuple[Any, Row]]:
    """Rows by their keys; by their positions in a table that has none.

    A forecast without a date matches only one that was made from the same data.
    """
    data = tuple((o.sha256, o.input_where, o.where) for o in head.provenance.data.values())
    for position, row in enumerate(rows):
        key: tuple[Any, ...] = tuple(row.get(name) for name in keys)
        if "time" in keys and "horizon" in row and row.get("time") is None:
            key = (*key, row["horizon"], data, head.spec.get("end"))
        yield key or position, row
