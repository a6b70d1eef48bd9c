"""The instrument matrix Z, held as one small dense block for each stacked row.

Z is almost all zeros, since most instruments belong to one period. Working on the blocks makes each
product cost what its non-zero entries do.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from services.models.core.contract.context import Context
from services.models.core.contract.output import Columns, from_rows
from services.models.core.numerics.arrays import Floats, Integers, Mask
from services.models.panel.gmm.equations import Equations, differences


class Entry(NamedTuple):
    """The part of an instrument in one stacked row: its values (N), a view and not yet a copy."""

    row: int
    column: Hashable
    values: Floats


@dataclass(frozen=True)
class InstrumentSet:
    """The columns that one variable gives to one equation."""

    equation: Literal["transformed", "level", "both"]
    variable: str
    entries: Callable[[], Iterator[Entry]]
    first_lag: int | None = None
    last_lag: int | None = None


def lagged_sets(
    name: str,
    levels: Floats,
    lags: tuple[int, int | None],
    steps: Integers,
    *,
    collapse: bool,
    system: bool = False,
) -> list[InstrumentSet]:
    """Lagged levels for the transformed rows, and under `system` a difference for the level rows.

    Lags follow the calendar's `steps`. Arellano and Bond (1991); Blundell and Bond (1998).
    """
    first, span = lags[0], int(steps[-1] - steps[0])
    last = span if lags[1] is None else min(lags[1], span)
    known = np.isfinite(levels)
    values = np.where(known, levels, 0)
    changes = differences(values, known)

    def transformed() -> Iterator[Entry]:
        for date, distances in enumerate(step - steps for step in steps):
            for source in np.flatnonzero((first <= distances) & (distances <= last))[::-1]:
                lag = distances[source]
                yield Entry(date, lag if collapse else (date, lag), values[source])

    def level() -> Iterator[Entry]:
        for date, step in enumerate(steps):
            for source in np.flatnonzero(steps == step - first + 1):
                yield Entry(len(steps) + date, None if collapse else date, changes[source])

    return [
        InstrumentSet("transformed", name, transformed, first, last),
        InstrumentSet("level", name, level, first - 1, first - 1),
    ][: 1 + system]


def own_set(
    name: str, stacked: Floats, equations: Equations, *, levels_only: bool = False
) -> InstrumentSet:
    """Stacked variables (R, N, k) that instrument themselves, a column each."""
    start = equations.n_periods if levels_only else 0

    def entries() -> Iterator[Entry]:
        for row in range(start, len(stacked)):
            yield from (Entry(row, j, values) for j, values in enumerate(stacked[row].T))

    both: Literal["both", "transformed"] = "both" if equations.system else "transformed"
    return InstrumentSet("level" if levels_only else both, name, entries)


class Instruments:
    """Z, and the products with it that GMM needs. Columns of zeros are left out."""

    def __init__(
        self, sets: Sequence[InstrumentSet], present: Mask, check_size: Callable[[int, int], None]
    ) -> None:
        """`check_size(columns, cells)` may refuse; it is called before any block is built."""
        self.sets = list(sets)
        self.n_entities = present.shape[1]
        numbers: dict[tuple[int, Hashable], int] = {}
        rows: dict[int, dict[int, Floats]] = {}
        cells = 0
        for position, instrument_set in enumerate(sets):
            for row, column, values in instrument_set.entries():
                if values.any(where=present[row]):
                    number = numbers.setdefault((position, column), len(numbers))
                    rows.setdefault(row, {})[number] = values
                    cells += self.n_entities
                    check_size(len(numbers), max(cells, len(numbers) * self.n_entities))
        self.set_of_column: Integers = np.array([position for position, _ in numbers], np.int64)
        self._blocks = {
            row: (np.array(list(parts)), np.array(list(parts.values())) * present[row])
            for row, parts in rows.items()
        }

    def __len__(self) -> int:
        return len(self.set_of_column)

    def cross(self, stacked: Floats) -> Floats:
        """Z'X (L, k) of X (R, N, k), or Z'y (L) of y (R, N)."""
        total = np.zeros((len(self), *stacked.shape[2:]))
        for row, (columns, block) in self._blocks.items():
            total[columns] += block @ stacked[row]
        return total

    def by_entity(self, residuals: Floats) -> Floats:
        """Z_i'e_i for every entity (L, N)."""
        moments = np.zeros((len(self), self.n_entities))
        for row, (columns, block) in self._blocks.items():
            moments[columns] += block * residuals[row]
        return moments

    def combine(self, weights: Floats, n_rows: int) -> Floats:
        """Z a (R, N)."""
        combined = np.zeros((n_rows, self.n_entities))
        for row, (columns, block) in self._blocks.items():
            combined[row] = weights[columns] @ block
        return combined

    def homoskedastic_moments(self, equations: Equations) -> Floats:
        """The sum of Z_i'H_i Z_i (L, L), whose inverse weights the first step."""
        half = np.zeros((len(self), len(self)))
        for row, other, value in equations.error_products():
            if row in self._blocks and other in self._blocks:
                (left, one), (right, two) = self._blocks[row], self._blocks[other]
                product = value * (one @ two.T) if np.isscalar(value) else one @ (two * value).T
                half[np.ix_(left, right)] += product / 2 if row == other else product
        return half + half.T


def size_check(context: Context, n_equations: int = 1) -> Callable[[int, int], None]:
    """A check that holds the instruments of all equations to the operator's limits."""

    def check(columns: int, cells: int) -> None:
        remedy = "(set `collapse` or `max_instrument_lag`)"
        context.require("max_instruments", n_equations * columns, f"instruments {remedy}")
        context.require("max_cells", cells, f"cells of instruments {remedy}")

    return check


def instrument_table(instruments: Instruments) -> Columns:
    """The table `instruments`."""
    counts = np.bincount(instruments.set_of_column, minlength=len(instruments.sets))
    return from_rows(
        {
            "equation": chosen.equation,
            "variable": chosen.variable,
            "first_lag": chosen.first_lag,
            "last_lag": chosen.last_lag,
            "n_columns": count,
        }
        for chosen, count in zip(instruments.sets, counts, strict=True)
        if count
    )
