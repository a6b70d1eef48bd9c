"""Axes: where labels and periods stand, and ticks that leave each other room."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.ticker import Formatter, MaxNLocator

from schemas.base import Cell
from services.reports.figures.data import Drawing, Floats, numbers
from services.reports.figures.style import INCHES_A_LETTER, fitted
from services.reports.numbers import is_number
from services.reports.ordering import Row
from services.reports.voice import Voice

_YEAR_STEPS = (1, 2, 5, 10, 20, 50, 100, 500)


class Scale:
    """Places on an axis: numbers as they are, and labels one step apart in their order."""

    def __init__(self, cells: Iterable[Cell], *, as_labels: bool = False) -> None:
        self.cells = [cell for cell in dict.fromkeys(cells) if cell is not None]
        self.is_numeric = not as_labels and all(map(is_number, self.cells))
        if self.is_ordered:
            self.cells.sort(key=str if isinstance(self.cells[0], str) else float)
        self._places: dict[Cell, int] = {cell: place for place, cell in enumerate(self.cells)}

    @property
    def is_ordered(self) -> bool:
        """Whether the labels have an order of their own, as numbers and periods do."""
        return self._are_periods or (bool(self.cells) and all(map(is_number, self.cells)))

    def places(self, rows: Sequence[Row], column: str) -> Floats:
        """Where each row stands; NaN if nowhere."""
        if self.is_numeric:
            return numbers(rows, column)
        return np.array([self._places.get(row[column], np.nan) for row in rows], float)

    def mark_bottom(self, axis: Any, column: str, drawing: Drawing) -> None:
        """Give a horizontal axis as many labels as have room. Long runs of periods show years."""
        if self.is_numeric:
            scale = drawing.per_cent_scale(drawing.rows[:1], [column])
            are_whole = all(isinstance(cell, int) for cell in self.cells)
            mark_numbers(axis, drawing.voice, drawing.panel_inches, scale, whole=are_whole)
            return
        if years := self._years(_room(drawing.panel_inches, 4)):
            axis.set_ticks(list(years.values()), [drawing.voice.digits(year) for year in years])
            return
        longest = max((len(fitted(drawing.key(column, c), 20)) for c in self.cells[:50]), default=1)
        self.mark(axis, column, drawing, _room(drawing.panel_inches, longest), 20)

    def mark(self, axis: Any, column: str, drawing: Drawing, most: int, letters: int = 30) -> None:
        """Give an axis of labels at most so many."""
        places = range(0, len(self.cells), -(-len(self.cells) // most) or 1)
        axis.set_ticks(
            places, [fitted(drawing.key(column, self.cells[n]), letters) for n in places]
        )

    @property
    def _are_periods(self) -> bool:
        return bool(self.cells) and all(
            isinstance(cell, str) and len(cell) >= 4 and cell[:4].isdecimal() for cell in self.cells
        )

    def _years(self, most: int) -> dict[str, int]:
        """Where some round years begin, if the periods span several."""
        if not self._are_periods:
            return {}
        starts: dict[str, int] = {}
        for place, cell in enumerate(self.cells):
            starts.setdefault(str(cell)[:4], place)
        if len(starts) < 4:
            return {}
        first, second, third = list(starts.items())[:3]
        if second[1] < 0.95 * (third[1] - second[1]):  # The first year is only partly there.
            del starts[first[0]]
        step = next((step for step in _YEAR_STEPS if len(starts) <= step * most), 1_000)
        chosen = {year: place for year, place in starts.items() if int(year) % step == 0}
        return chosen if len(chosen) > 1 else {}


class Numerals(Formatter):
    """Ticks with the fewest decimals that tell them apart, in the reader's digits."""

    def __init__(self, voice: Voice, per_cent_scale: float | None = None) -> None:
        self._voice, self._scale = voice, per_cent_scale or 1
        self._suffix = "%" if per_cent_scale else ""

    def __call__(self, x: float, pos: int | None = None) -> str:
        """One tick."""
        return self.format_ticks([x])[0]

    def format_ticks(self, values: Sequence[float]) -> list[str]:
        """All the ticks of an axis."""
        shown = [value * self._scale for value in values]
        top = max(map(abs, shown), default=0)
        slack = 1e-4 * (abs(shown[1] - shown[0]) if len(shown) > 1 else top)
        exact = (d for d in range(7) if all(abs(round(v, d) - v) <= slack for v in shown))
        decimals = next(exact, None)
        if decimals is None or top >= 1e10:
            texts = ["0" if abs(value) <= slack else f"{value:.6g}" for value in shown]
        else:
            texts = [f"{value:z{',' if top >= 10_000 else ''}.{decimals}f}" for value in shown]
        return [self._voice.digits(text.replace("-", "−") + self._suffix) for text in texts]


class _Spaced(MaxNLocator):
    """Round ticks along the bottom of a panel: fewer, the longer their labels."""

    def __init__(self, inches: float, numerals: Numerals, *, whole: bool) -> None:
        super().__init__(integer=whole, steps=[1, 2, 5, 10], min_n_ticks=2)
        self._inches, self._numerals = inches, numerals

    def tick_values(self, vmin: float, vmax: float) -> Sequence[float]:
        for bins in range(min(_room(self._inches, 3) + 2, 8), 0, -1):
            self.set_params(nbins=bins)
            ticks = super().tick_values(vmin, vmax)
            longest = max(map(len, self._numerals.format_ticks(ticks)))
            apart = self._inches * (ticks[1] - ticks[0]) / (abs(vmax - vmin) or 1)
            if apart >= INCHES_A_LETTER * (longest + 3):
                break
        return ticks


def mark_numbers(
    axis: Any, voice: Voice, inches: float, per_cent_scale: float | None, *, whole: bool = False
) -> None:
    """Round numbers along an axis that is so many inches long."""
    numerals = Numerals(voice, per_cent_scale)
    axis.set_major_formatter(numerals)
    if axis.axis_name == "x":
        axis.set_major_locator(_Spaced(0.75 * inches, numerals, whole=whole))
    else:
        axis.set_major_locator(MaxNLocator(4 if inches < 2.5 else 6, steps=[1, 2, 2.5, 5, 10]))


def _room(inches: float, letters: int) -> int:
    """How many labels of so many letters fit along the bottom of a panel."""
    return min(max(int(0.8 * inches / (INCHES_A_LETTER * letters + 0.2)), 1), 12)
