"""What an estimator returns: a summary and tables of plain columns."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from schemas.datasets import ColumnType
from schemas.figures import Figure

Values = Sequence[Any] | NDArray[Any]
Columns = dict[str, Values]
Arrays = dict[str, NDArray[Any]]
"""Arrays of numbers or of fixed-width text, never of objects, so that they can be stored."""


@dataclass
class Output:
    """What a model found. Titles, keys and the usual figures come from its catalogue entry."""

    summary: dict[str, Any] = field(default_factory=dict)
    tables: dict[str, Columns] = field(default_factory=dict)
    """A table without columns is left out of the result."""
    figures: list[Figure] = field(default_factory=list)
    """Only figures that depend on the data; the others belong in the entry. One that has the title
    of a figure there takes its place."""
    labels: dict[str, str] = field(default_factory=dict)
    """Words that the input holds for its own names, such as a model file's `long_name`."""
    types: dict[str, dict[str, ColumnType]] = field(default_factory=dict)
    """For a table of data that later jobs read: the type of each of its columns, which may then
    also be Arrow arrays or pandas Series."""
    kept: Arrays = field(default_factory=dict)
    """Stored with the result but not shown, for the models that work on a stored fit."""


def from_rows(rows: Iterable[Mapping[str, Any]]) -> Columns:
    """Rows as columns. A cell that a row lacks is null."""
    listed = list(rows)
    names = dict.fromkeys(name for row in listed for name in row)
    return {name: [row.get(name) for row in listed] for name in names}


def grid(**axes: Values) -> Columns:
    """Key columns for every combination of the axes, in the order of `array.ravel()`."""
    labels = [np.fromiter(values, object, len(values)) for values in axes.values()]
    meshes = np.meshgrid(*labels, indexing="ij")
    return {name: mesh.ravel() for name, mesh in zip(axes, meshes, strict=True)}


def keyed(table: Columns, **keys: Any) -> Columns:
    """A table with further keys in front, each the same in all its rows."""
    return {name: [value] * n_rows(table) for name, value in keys.items()} | table


def stack(tables: Iterable[Columns]) -> Columns:
    """Tables beneath one another. A column that a table lacks is null there."""
    parts = list(tables)
    names = dict.fromkeys(name for part in parts for name in part)
    stacked: dict[str, list[Any]] = {name: [] for name in names}
    for part in parts:
        for name, cells in stacked.items():
            cells += as_list(part[name]) if name in part else [None] * n_rows(part)
    return dict(stacked)


def n_rows(table: Columns) -> int:
    """The length of a table's columns."""
    return len(next(iter(table.values()), ()))


def as_list(values: Values) -> list[Any]:
    """A column as a list, of Python's own numbers if it was an array."""
    return list(values.tolist() if hasattr(values, "tolist") else values)
