"""Which rows of two results of a model are the same row."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from schemas.base import Cell
from schemas.results import TableHead

Row = dict[str, Cell]


def matching_keys(heads: Sequence[TableHead]) -> list[str]:
    """A table's keys, but for a forecast the period that is forecast in place of the horizon.

    One step ahead is another quarter once a quarter has been added.
    """
    keys = list(dict.fromkeys(key for head in heads for key in head.keys))
    if "horizon" in keys and any("time" in head.columns for head in heads):
        return list(dict.fromkeys("time" if key == "horizon" else key for key in keys))
    return keys


def keyed_rows(rows: Iterable[Row], keys: Sequence[str]) -> Iterator[tuple[Any, Row]]:
    """Rows by their keys; by their positions in a table that has none."""
    for position, row in enumerate(rows):
        key = tuple(row.get(name) for name in keys)
        is_undated = "time" in keys and row.get("time") is None
        yield ((*key, row.get("horizon")) if is_undated else key or position), row
