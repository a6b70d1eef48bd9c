"""Double deflation: a table at the prices of another year."""

from dataclasses import replace

import numpy as np
import pandas as pd

from schemas.errors import ModelError
from schemas.messages import Message
from services.models.core.contract.context import Context
from services.models.core.data.matrix import Axis
from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.ratios import ratio
from services.models.io.table.accounts import IoTable
from services.models.io.table.side import Side

_COSTS = ("taxes", "imported_inputs")


class Prices:
    """The role `prices`: an index for each sector in the years `start` and `end`."""

    def __init__(self, frame: pd.DataFrame, sectors: Axis, context: Context) -> None:
        own = tuple(name for name in _COSTS if name not in sectors)
        self._side = Side(frame, "prices", context, sectors, extra=own)
        self._costs = [name for name in own if name in self._side.sheet.rows]
        labels = Axis([*sectors, *self._costs])
        indices = self._side.sheet.block(labels, ["start", "end"])
        labels.refuse((indices <= 0).any(axis=1), "In `prices`, {} need two positive indices.")
        if not (indices.max() < 1e50 * indices.min()):
            raise ModelError("The indices in `prices` lie too far apart to be prices.")

    def relatives(self, year: str, base: str) -> Floats:
        """What each product's amounts of `year` are multiplied by, to be at `base` prices."""
        return self._side[base] / self._side[year]

    def deflate(self, table: IoTable, year: str, base: str, context: Context) -> IoTable:
        """Scale each product's row by its price, and take value added as what is left."""
        relatives, layout = self.relatives(year, base), table.layout
        factors = dict.fromkeys(("output", *_COSTS), relatives)
        for name in self._costs:
            to, since = self._side.sheet.block([name], [base, year]).ravel()
            factors[name] = np.full_like(relatives, to / since)
        priced = {"output", *(name for name in _COSTS if name not in layout.satellites)}
        real = replace(
            table,
            flows=table.flows * relatives[:, None],
            demand=replace(table.demand, cells=table.demand.cells * relatives[:, None]),
            imports=None if table.imports is None else table.imports * relatives,
            measures=_scaled(table.measures, {name: factors[name] for name in priced}),
        )
        value_added = real.residual_value_added()
        if negative := table.sectors.where((value_added < 0) & ~table.empty):
            context.warn(
                "negative_value_added",
                Message(
                    "At `{base}` prices, the `{year}` value added of {sectors:quoted} is negative.",
                    base=base,
                    year=year,
                    sectors=negative,
                ),
            )
        growth = ratio(value_added, table.measures["value_added"])
        by_row = dict.fromkeys([*layout.value_added, *layout.income], growth)
        by_row |= {label: factors[name] for name in _COSTS for label in getattr(layout, name)}
        measures = _scaled(real.measures, {"income": growth} if layout.income else {})
        return replace(
            real, measures=measures | {"value_added": value_added}, rows=_scaled(table.rows, by_row)
        )


def _scaled(amounts: dict[str, Floats], factors: dict[str, Floats]) -> dict[str, Floats]:
    return {name: values * factors.get(name, 1.0) for name, values in amounts.items()}
