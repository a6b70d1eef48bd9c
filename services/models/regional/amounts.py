"""A long table of amounts by period, entity and item (a sector or a product)."""

import numpy as np
import pandas as pd

from schemas.errors import ModelError
from schemas.names import quoted
from schemas.terms import SHIFTS, Call, parse_term, walk
from services.models.core.contract.context import Context
from services.models.core.data.groups import Groups, groups_of
from services.models.core.data.observations import Observations
from services.models.core.numerics.arrays import Floats, Integers


class Amounts:
    """The rows whose keys are all known. Repeated keys add up, and a blank counts as 0."""

    def __init__(
        self, frame: pd.DataFrame, keys: tuple[str, str], time: str | None, periods: Groups
    ) -> None:
        self._frame, self._keys, self._time = frame, keys, time
        self.periods = periods
        self.entities, self.items = (groups_of(frame, [key]) for key in keys)
        known = (periods.codes >= 0) & (self.entities.codes >= 0) & (self.items.codes >= 0)
        self.rows = np.flatnonzero(known)
        if not len(self.rows):
            raise ModelError("No row has all its keys.")

    def read(self, term: str, context: Context) -> Floats:
        """The amount in every row of the table, NaN where it is blank. None may be negative."""
        values, rows = self.values(term), self.rows
        if dropped := len(values) - len(rows):
            context.warn("rows_dropped", f"{dropped:,} rows lack one of their keys.")
        faulty = rows[(values[rows] < 0) | (values[rows] > 1e100)]
        if len(faulty):
            named = "; ".join(f"{values[row]:g} for {self.describe(row)}" for row in faulty[:5])
            raise ModelError(
                f"{quoted(term)} must be finite and not negative, but is {named} ({len(faulty):,} "
                "rows in all). Correct them, or leave them blank for 0."
            )
        keys = (self.periods.codes * len(self.entities) + self.entities.codes) * len(self.items)
        if repeats := np.count_nonzero(np.diff(np.sort((keys + self.items.codes)[rows])) == 0):
            context.warn("rows_summed", f"{repeats:,} rows repeat their keys, and were added up.")
        return values

    def values(self, term: str) -> Floats:
        """A term in every row. Only one that looks along time needs a calendar and unique keys."""
        calls = {node.function for node in walk(parse_term(term)) if isinstance(node, Call)}
        if calls & {"cumsum", *SHIFTS}:
            return Observations(self._frame, self._keys, self._time).values(term)
        return Observations(self._frame).values(term)

    def describe(self, row: int) -> str:
        """A row as a message names it."""
        keys = (self.entities, self.items, self.periods)[: 3 if self._time else 2]
        return ", ".join(quoted(groups.labels[groups.codes[row]]) for groups in keys)


def cross_table(values: Floats, codes: tuple[Integers, ...], shape: tuple[int, ...]) -> Floats:
    """Values added up into an array, at the places that their codes give."""
    cells = np.bincount(np.ravel_multi_index(codes, shape), values, int(np.prod(shape)))
    return cells.astype(float, copy=False).reshape(shape)
