"""Laying the rows of a long table out on a grid of periods by entities."""

import numpy as np

from services.models.core.arrays import Floats, Labels
from services.models.core.context import Context
from services.models.core.design import Sample


class Grid:
    """The entities that have a complete row, over the calendar up to the last such row.

    Incomplete rows have their place too, since their values still serve as instruments.
    """

    def __init__(self, sample: Sample, context: Context) -> None:
        rows = sample.rows
        wanted = np.bincount(rows.entities.codes[sample.used], minlength=len(rows.entities)) > 0
        last = int(rows.positions[sample.used].max())
        self._rows = rows.indexed & wanted[rows.entities.codes] & (rows.positions <= last)
        entities = rows.entities.take(self._rows)
        self._cells = rows.positions[self._rows], entities.codes
        self.shape = last + 1, len(entities)
        context.require("max_horizon", last + 1, "periods from the first to the last")
        context.require("max_cells", (last + 1) * len(entities), "periods times entities")
        self.entity_labels: Labels = entities.labels
        self.period_labels: Labels = np.empty(last + 1, object)
        self.period_labels[self._cells[0]] = rows.periods.labels[rows.periods.codes[self._rows]]
        self.complete = self.spread(sample.used.astype(float)) == 1

    def spread(self, values: Floats) -> Floats:
        """A column of the table as (T, N), with NaN where there is no row."""
        grid = np.full(self.shape, np.nan)
        grid[self._cells] = values[self._rows]
        return grid
