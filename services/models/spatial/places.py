"""The rows of a spatial model: one for each entity, or for each entity and period."""

import numpy as np

from schemas.errors import ModelError
from schemas.names import listing
from services.models.core.contract.context import Context, Data
from services.models.core.data.neighbours import Neighbours, read_neighbours
from services.models.core.data.windows import Window
from services.models.spatial.specs import SpatialSpec


class Places:
    """The main table, and the entities that have a row between `start` and `end`."""

    def __init__(self, data: Data, spec: SpatialSpec, context: Context) -> None:
        self.rows = rows = Window(data["main"], spec, context, spec.entity)
        self._data, self._spec, self._context = {**data, "main": rows.frame}, spec, context
        self.inside = rows.inside & rows.indexed
        counts = np.bincount(rows.entities.codes[self.inside], minlength=len(rows.entities))
        if not spec.time and (counts > 1).any():
            raise ModelError(
                f"There are several rows for {listing(rows.entities.labels[counts > 1])}. Keep "
                "one, or name the `time` column.",
                code="duplicate_rows",
            )
        self.present = counts > 0
        """Which of all the table's entities those are."""
        if self.present.sum() < 2:
            raise ModelError("A spatial model needs several entities.", code="too_few_rows")

    def neighbours(self, role: str = "neighbours") -> Neighbours:
        """The weights among them, before any normalizing."""
        return read_neighbours(
            self._data,
            self._spec,
            self.rows.entities,
            self._context,
            wanted=self.present,
            role=role,
        )
