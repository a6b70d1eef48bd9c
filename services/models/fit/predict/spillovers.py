"""The reduced form (I - rho W)^-1 of a spatial model, applied to each period's cross-section."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from services.models.core.contract.context import Context
from services.models.core.data.groups import Groups
from services.models.core.data.windows import Window
from services.models.core.estimation.equation import Spillovers
from services.models.core.numerics.arrays import Floats
from services.models.fit.predict.regressors import Regressors


class Neighbourhood:
    """W on the new rows. An entity that a period lacks leaves all that depend on it unknown."""

    def __init__(
        self, spillovers: Spillovers, window: Window, regressors: Regressors, context: Context
    ) -> None:
        size = len(spillovers.entities)
        cells = (spillovers.weights, (spillovers.rows, spillovers.columns))
        self._w = sparse.csc_array(cells, shape=(size, size))
        entities = Groups(window.entities.codes, (window.entities.labels,))
        places = regressors.places("W", entities, [spillovers.entities])
        self._placed = (places >= 0) & window.indexed
        self._cells = places[self._placed], window.periods.codes[self._placed]
        self._shape = size, len(window.periods)
        context.require("max_cells", size * len(window.periods), "entities times periods")

    def lag(self, values: Floats) -> Floats:
        """Wx."""
        return self._to_rows(self._w @ self._to_grid(values))

    def spread(self, columns: Floats, rho: float) -> Floats:
        """(I - rho W)^-1 times each column."""
        solve = splu(sparse.csc_array(sparse.eye_array(self._shape[0]) - rho * self._w)).solve
        return np.column_stack([self._to_rows(solve(self._to_grid(x))) for x in columns.T])

    def _to_grid(self, values: Floats) -> Floats:
        grid = np.full(self._shape, np.nan)
        grid[self._cells] = values[self._placed]
        return grid

    def _to_rows(self, grid: Floats) -> Floats:
        values = np.full(len(self._placed), np.nan)
        values[self._placed] = grid[self._cells]
        return values
