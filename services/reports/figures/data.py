"""The rows behind a figure: chosen, split into series, named and given their colours."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import count, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from schemas.base import Cell
from schemas.figures import Bars, Estimates, Figure, Lines, Scatter
from schemas.messages import Message
from services.reports.figures.style import MOST_SERIES
from services.reports.numbers import is_number
from services.reports.ordering import Row, alphabetized
from services.reports.source import ResultSource
from services.reports.tables import Key, grouped
from services.reports.voice import Voice

Floats = NDArray[np.float64]

_MOST_ROWS = 300_000


@dataclass(frozen=True)
class Series:
    """The rows and the column that get one colour."""

    name: str
    style: int
    column: str
    rows: list[Row]


@dataclass
class Drawing:
    """What all the panels of a figure share, and the notes on what had to be left out."""

    source: ResultSource
    figure: Figure
    voice: Voice = field(default_factory=Voice)
    palette: dict[Key, int] = field(default_factory=dict)
    """The style of each series, which is the same in all the figures of a result."""
    panel_inches: float = 6.0
    notes: dict[Message, None] = field(default_factory=dict)
    legend: dict[str, Any] = field(default_factory=dict)
    orders: dict[frozenset[Key], list[Key]] = field(default_factory=dict)
    """Panels that list the same labels list them in the order of the first."""
    _tables: dict[str, list[Row]] = field(default_factory=dict)
    _extents: dict[str, tuple[float, float]] = field(default_factory=dict)
    _rows: list[Row] | None = None

    @property
    def rows(self) -> list[Row]:
        """The rows that the figure asks for."""
        if self._rows is None:
            figure = self.figure
            chosen = (
                row
                for row in self.source.rows(figure.table)
                if all(row[column] in values for column, values in figure.where.items())
                and not any(row[column] in values for column, values in figure.unless.items())
            )
            rows = list(islice(chosen, _MOST_ROWS))
            if len(rows) == _MOST_ROWS:
                self.notes[Message("the first {n} rows", n=_MOST_ROWS)] = None
            keys = self.source.head.tables[figure.table].keys
            self._rows = alphabetized(rows, figure.table, keys, self.voice)
        return self._rows

    def beside(self, table: str, panel: Row) -> list[Row]:
        """The rows of another table that belong to the same panel as a row."""
        if table not in self._tables:
            is_there = table in self.source.head.tables
            self._tables[table] = (
                list(islice(self.source.rows(table), _MOST_ROWS)) if is_there else []
            )
        facets = {name: panel[name] for name in self.figure.facets}
        return [r for r in self._tables[table] if all(r.get(n, v) == v for n, v in facets.items())]

    def extent(self, column: str) -> tuple[float, float]:
        """The least and the greatest value of a column that must look the same in every panel."""
        if column not in self._extents:
            values = numbers(self.rows, column)
            known = values[np.isfinite(values)]
            self._extents[column] = (known.min(), known.max()) if len(known) else (0, 0)
        return self._extents[column]

    def first(self, items: Sequence[Any], most: int, what: Message) -> list[Any]:
        """As many items as can be read, with a note if there are more."""
        if len(items) > most:
            note = Message("{shown} of {whole} {what}", shown=most, whole=len(items), what=what)
            self.notes[note] = None
        return list(items[:most])

    def key(self, column: str, cell: Cell) -> str:
        """A cell of the figure's table in words."""
        return self.voice.key(self.figure.table, column, cell)

    def name(self, columns: Sequence[str], key: Key) -> str:
        """Some keys of the figure's table as one name."""
        return self.voice.name(self.figure.table, dict(zip(columns, key, strict=True)))

    def heading(self, column: str) -> str:
        """A column of the figure's table in words."""
        return self.voice.heading(column, self.figure.table)

    def per_cent_scale(self, rows: list[Row], columns: Sequence[str]) -> float | None:
        """What turns these columns into percentages, if that is how all of them are shown."""
        table, some = self.figure.table, rows[:: len(rows) // 200 + 1]
        scales = {self.voice.per_cent_scale(table, c, row) for c in columns for row in some}
        return (scales.pop() or None) if len(scales) == 1 else None

    def series(self, rows: list[Row]) -> list[Series]:
        """The series among some of the figure's rows."""
        by, columns = _series_columns(self.figure)
        found = []
        groups = [(key, members, c) for key, members in grouped(rows, by).items() for c in columns]
        for key, members, column in self.first(groups, MOST_SERIES, Message("series")):
            names = [self.name(by, key)] if by else []
            names += [self.heading(column)] if len(columns) > 1 else []
            identity = _identity(key, column, columns)
            style = self.palette.setdefault(identity, len(self.palette) if identity else 0)
            found.append(Series(self.voice.translate(", ").join(names), style, column, members))
        return found


def share_palette(drawings: Sequence[Drawing]) -> None:
    """Give each series one style for all of a result's figures, unlike any that it appears with."""
    together = []
    for drawing in drawings:
        by, columns = _series_columns(drawing.figure)
        keys = list(grouped(drawing.rows, by)) if by else [()]
        identities = [_identity(key, column, columns) for key in keys for column in columns]
        together.append(dict.fromkeys(identities[: 4 * MOST_SERIES]))
    palette: dict[Key, int] = {}
    for identity in dict.fromkeys(identity for group in together for identity in group):
        taken = {palette.get(other) for group in together if identity in group for other in group}
        palette[identity] = next(style for style in count() if style not in taken)
    for drawing in drawings:
        drawing.palette = palette


def numbers(rows: Sequence[Row], column: str) -> Floats:
    """A column, with NaN for whatever is no number."""
    return np.array([row[column] if is_number(row[column]) else np.nan for row in rows], float)


def _series_columns(figure: Figure) -> tuple[list[str], list[str]]:
    """The columns whose values part the series, and the columns that are drawn."""
    if isinstance(figure, Lines | Bars):
        return figure.series, figure.y
    if isinstance(figure, Estimates):
        return figure.series, [figure.value]
    return (figure.series, [figure.y]) if isinstance(figure, Scatter) else ([], [])


def _identity(key: Key, column: str, columns: Sequence[str]) -> Key:
    return (*key, column) if len(columns) > 1 else key
