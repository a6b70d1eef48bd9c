"""A long table of amounts by period, entity and item (a sector or a product)."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.names import quoted
from schemas.specs.time import TimeSpec
from schemas.terms import looks_along_time, parse_term
from services.models.core.contract.context import Context
from services.models.core.data.groups import Groups, groups_of
from services.models.core.data.matrix import Axis
from services.models.core.data.observations import Observations
from services.models.core.data.totals import KEEP, Known, find_totals, suggests_total
from services.models.core.numerics.arrays import Floats, Integers, Mask

_ENOUGH_CELLS = 3


class Amounts:
    """The rows whose keys are all known. Repeated keys add up, and a blank counts as 0."""

    def __init__(
        self,
        frame: pd.DataFrame,
        keys: tuple[str, str],
        spec: TimeSpec,
        periods: Groups,
        inside: Mask | None = None,
    ) -> None:
        self._frame, self._keys = frame, keys
        self._time, self._time_step = spec.time, spec.time_step
        self.periods = periods
        self.entities, self.items = (groups_of(frame, [key]) for key in keys)
        known = (periods.codes >= 0) & (self.entities.codes >= 0) & (self.items.codes >= 0)
        inside = np.ones(len(frame), bool) if inside is None else inside
        self.rows = np.flatnonzero(known & inside)
        self._n_without_keys = np.count_nonzero(inside & ~known)
        if not len(self.rows):
            raise ModelError("No row has all its keys.")

    def read(self, term: str, context: Context) -> Floats:
        """The amount in every row of the table, NaN where it is blank. None may be negative."""
        values, rows = self.values(term), self.rows
        if self._n_without_keys:
            context.warn(
                "rows_dropped", Message("{n} rows lack one of their keys.", n=self._n_without_keys)
            )
        faulty = rows[(values[rows] < 0) | (values[rows] > 1e100)]
        if len(faulty):
            named = "; ".join(f"{values[row]:g} for {self.describe(row)}" for row in faulty[:5])
            raise ModelError(
                f"{quoted(term)} must be finite and not negative, but is {named} ({len(faulty):,} "
                "rows in all). Correct them, or leave them blank for 0."
            )
        keys = (self.periods.codes * len(self.entities) + self.entities.codes) * len(self.items)
        if repeats := np.count_nonzero(np.diff(np.sort((keys + self.items.codes)[rows])) == 0):
            context.warn(
                "rows_summed", Message("{n} rows repeat their keys, and were added up.", n=repeats)
            )
        return values

    def drop_totals(
        self, values: Floats, keep: Sequence[str], context: Context, nation: str | None = None
    ) -> tuple[Mask, Mask]:
        """Take the totals out of `rows`, and say which entities and which items are left."""
        entities, items = (Axis(map(str, groups.labels)) for groups in (self.entities, self.items))
        Axis(dict.fromkeys([*entities, *items]), "label in `keep`").places(keep)
        shape = len(entities), len(items)
        context.require("max_cells", shape[0] * shape[1], "pairs of an entity and an item")
        codes = self.entities.codes[self.rows], self.items.codes[self.rows]
        cells = cross_table(np.nan_to_num(values[self.rows]), codes, shape)
        # Where two totals cross there may be no row, so the nation is left out of the comparison.
        is_nation = entities.among(filter(None, [nation]))
        is_plain = ~is_nation & np.array([not suggests_total(label) for label in entities])
        is_item = _not_totals(items, cells[is_plain], Known(keep), context)
        known = Known(keep, ignored=entities.where(is_nation))
        is_entity = _not_totals(entities, cells[:, is_item].T, known, context)
        if not (is_entity.all() and is_item.all()):
            self.rows = self.rows[is_entity[codes[0]] & is_item[codes[1]]]
        if not len(self.rows):
            raise ModelError("The data hold nothing but totals. List the real lines in `keep`.")
        return is_entity, is_item

    def values(self, term: str) -> Floats:
        """A term in every row. Only one that looks along time needs a calendar and unique keys."""
        if looks_along_time(parse_term(term)):
            return Observations(self._frame, self._keys, self._time, self._time_step).values(term)
        return Observations(self._frame).values(term)

    def describe(self, row: int) -> str:
        """A row as a message names it."""
        keys = (self.entities, self.items, self.periods)[: 3 if self._time else 2]
        return ", ".join(quoted(groups.labels[groups.codes[row]]) for groups in keys)


def _not_totals(lines: Axis, cells: Floats, known: Known, context: Context) -> Mask:
    # Sorting has put the labels side by side, and among sparse counts a few would add up by chance.
    sparse = lines.where(np.count_nonzero(cells, axis=0) < min(_ENOUGH_CELLS, max(len(cells), 2)))
    real = [*known.real, *(label for label in sparse if not suggests_total(label))]
    totals = find_totals(lines.labels, cells, Known(real, ignored=known.ignored))
    totals.report(context, "main", KEEP)
    return ~lines.among(totals.dropped)


def cross_table(values: Floats, codes: tuple[Integers, ...], shape: tuple[int, ...]) -> Floats:
    """Values added up into an array, at the places that their codes give."""
    cells = np.bincount(np.ravel_multi_index(codes, shape), values, int(np.prod(shape)))
    return cells.astype(float, copy=False).reshape(shape)
