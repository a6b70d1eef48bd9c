"""Laying the rows of a long table out on a grid of periods by entities."""

import numpy as np
import pandas as pd

from services.models.core.contract.context import Context
from services.models.core.data.design import Sample
from services.models.core.numerics.arrays import Floats, Integers, Labels


class Grid:
    """The entities that have a complete row, over the calendar up to the last such row.

    Incomplete rows have their place too, since their values still serve as instruments. A stretch
    of periods in which nobody has a row takes up one period, so a mistyped year costs nothing.
    """

    def __init__(self, sample: Sample, context: Context) -> None:
        rows = sample.rows
        wanted = np.bincount(rows.entities.codes[sample.used], minlength=len(rows.entities)) > 0
        last = int(rows.positions[sample.used].max())
        self._rows = rows.indexed & wanted[rows.entities.codes] & (rows.positions <= last)
        entities, positions = rows.entities.take(self._rows), rows.positions[self._rows]
        occupied = pd.unique(positions)
        self.steps: Integers = np.union1d(occupied, occupied + 1)[:-1]
        """Each period's place on the calendar."""
        self._cells = np.searchsorted(self.steps, positions), entities.codes
        self.shape = len(self.steps), len(entities)
        context.require("max_horizon", len(self.steps), "periods")
        context.require("max_cells", len(self.steps) * len(entities), "periods times entities")
        self.period_labels: Labels = np.empty(len(self.steps), object)
        self.period_labels[self._cells[0]] = rows.periods.labels[rows.periods.codes[self._rows]]
        self.complete = self.spread(sample.used.astype(float)) == 1

    def spread(self, values: Floats) -> Floats:
        """A column of the table as (T, N), with NaN where there is no row."""
        grid = np.full(self.shape, np.nan)
        grid[self._cells] = values[self._rows]
        return grid
