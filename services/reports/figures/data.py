"""The rows behind a figure: chosen, split into panels and series, and placed on an axis."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from schemas.base import Cell
from schemas.figures import Figure
from services.reports.figures.style import MOST_SERIES, label
from services.reports.numbers import is_number
from services.reports.source import ResultSource

Row = dict[str, Cell]
Key = tuple[Cell, ...]
Floats = NDArray[np.float64]

_MOST_ROWS = 300_000


@dataclass
class Drawing:
    """What all the panels of a figure share, and the notes on what had to be left out."""

    source: ResultSource
    notes: dict[str, None] = field(default_factory=dict)
    legend: dict[str, Any] = field(default_factory=dict)
    extents: dict[str, tuple[float, float]] = field(default_factory=dict)
    _styles: dict[str, int] = field(default_factory=dict)

    def rows_of(self, figure: Figure) -> list[Row]:
        """The rows that a figure asks for."""
        chosen = (
            row
            for row in self.source.rows(figure.table)
            if all(row[column] in values for column, values in figure.where.items())
            and not any(row[column] in values for column, values in figure.unless.items())
        )
        rows = list(islice(chosen, _MOST_ROWS))
        if len(rows) == _MOST_ROWS:
            self.notes[f"the first {_MOST_ROWS:,} rows"] = None
        return rows

    def measure(self, rows: list[Row], *columns: str | None) -> None:
        """Note the extents of columns that must look the same in every panel."""
        for column in filter(None, columns):
            values = numbers(rows, column)
            known = values[np.isfinite(values)]
            self.extents[column] = (known.min(), known.max()) if len(known) else (0, 0)

    def first(self, items: Sequence[Any], most: int, what: str, which: str = "first") -> list[Any]:
        """As many items as can be read, with a note if there are more."""
        if len(items) > most:
            self.notes[f"the {which} {most} of {len(items):,} {what}"] = None
        return list(items[:most])

    def series(
        self, rows: list[Row], by: Sequence[str], columns: Sequence[str]
    ) -> list[tuple[str, int, str, list[Row]]]:
        """Each series' name, style, column and rows. A name has the same style in every panel."""
        found = [
            (name_of([*key, *[column] * (len(columns) > 1)]), column, members)
            for key, members in grouped(rows, by).items()
            for column in columns
        ]
        return [
            (name, self._styles.setdefault(name, len(self._styles)), column, members)
            for name, column, members in self.first(found, MOST_SERIES, "series")
        ]


def grouped(rows: Iterable[Row], columns: Sequence[str]) -> dict[Key, list[Row]]:
    """Rows by the values of some columns, in the order in which those first appear."""
    groups: dict[Key, list[Row]] = {}
    for row in rows:
        groups.setdefault(tuple(row[column] for column in columns), []).append(row)
    return groups


def name_of(key: Iterable[Cell]) -> str:
    """Some labels as one."""
    return ", ".join(label(cell) for cell in key if cell is not None).replace("all, all", "all")


def numbers(rows: Sequence[Row], column: str) -> Floats:
    """A column, with NaN for whatever is no number."""
    return np.array([row[column] if is_number(row[column]) else np.nan for row in rows], float)


class Scale:
    """Places on an axis: numbers as they are, and labels one step apart in their order."""

    def __init__(self, cells: Iterable[Cell], *, as_labels: bool = False) -> None:
        self.cells = [cell for cell in dict.fromkeys(cells) if cell is not None]
        self.is_numeric = not as_labels and all(map(is_number, self.cells))
        if self.is_time:
            self.cells.sort(key=str if isinstance(self.cells[0], str) else float)
        self._places: dict[Cell, int] = {cell: place for place, cell in enumerate(self.cells)}

    @property
    def is_time(self) -> bool:
        """Whether the labels have an order of their own, as numbers and periods do."""
        are_periods = all(isinstance(cell, str) and cell[:4].isdecimal() for cell in self.cells)
        return bool(self.cells) and (are_periods or all(map(is_number, self.cells)))

    def places(self, rows: Sequence[Row], column: str) -> Floats:
        """Where each row stands; NaN if nowhere."""
        if self.is_numeric:
            return numbers(rows, column)
        return np.array([self._places.get(row[column], np.nan) for row in rows], float)

    def mark(self, axis: Any, most: int) -> None:
        """Give an axis at most so many labels."""
        if not self.is_numeric:
            places = range(0, len(self.cells), -(-len(self.cells) // most) or 1)
            axis.set_ticks(places, [label(self.cells[place]) for place in places])
        elif all(isinstance(cell, int) for cell in self.cells):
            axis.get_major_locator().set_params(integer=True, nbins=most)
