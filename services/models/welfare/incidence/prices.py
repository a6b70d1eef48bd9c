"""From the roles `prices` and `bridge` to the change in each item's price."""

import numpy as np
import pandas as pd

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.names import find_name, listing, quoted
from services.models.core.contract.context import Context, Data
from services.models.core.data.groups import column_of
from services.models.core.data.matrix import Axis, labels_of
from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.ratios import ratio
from services.models.welfare.incidence.spec import Compensation

_UNNAMED = "reform"


class Prices:
    """The changes in prices under each scenario of the table."""

    def __init__(self, data: Data, items: Axis, context: Context) -> None:
        self._items, self._context, table = items, context, data["prices"]
        self._bridge = data.get("bridge")
        preferred = ("item", "sector") if self._bridge is None else ("sector", "item")
        key = next(name for name in preferred if find_name(name, table.columns))
        self._labels = np.array(labels_of(column_of(table, key)), object)
        self._changes = column_of(table, "change").to_numpy(float)
        self._scenarios: Axis | None = None
        if find_name("scenario", table.columns):
            self._scenarios = Axis(labels_of(column_of(table, "scenario")))
            if "" in self._scenarios:
                raise ModelError("A row of `prices` has no scenario. Give it one.")

    def uncompensated(self) -> list[Compensation]:
        """A scenario for each of the table's."""
        return [Compensation(name=name) for name in dict.fromkeys(self._scenarios or [_UNNAMED])]

    def by_item(self, scenario: Compensation) -> Floats:
        """Each item's change d: its own, or the share-weighted mean of its sectors'."""
        priced, changes = self._of_scenario(scenario.prices or scenario.name)
        if self._bridge is None:
            places = priced.find(self._items)
            is_priced, found = places >= 0, changes[places]
        else:
            weights = self._weights(self._bridge, priced)
            is_priced = weights.sum(axis=1) > 0
            found = ratio(
                np.where(weights > 0, weights * changes, 0).sum(axis=1), weights.sum(axis=1)
            )
        self._items.refuse(
            is_priced & ~(found >= -1),
            "In `prices`, the `change` of {} is missing or below -1.",
        )
        if not is_priced.all():
            detail = Message(
                "These items have no price, and count as unchanged: {items:quoted}.",
                items=self._items.where(~is_priced),
            )
            self._context.warn("items_unpriced", detail)
        return np.where(is_priced, found, 0)

    def _of_scenario(self, name: str) -> tuple[Axis, Floats]:
        rows = np.ones(len(self._labels), bool)
        if self._scenarios is not None:
            Axis(dict.fromkeys(self._scenarios), "scenario of `prices`").place(name)
            rows = self._scenarios.among([name])
        priced = Axis(self._labels[rows])
        if repeated := priced.repeated():
            raise ModelError(
                f"`prices` has several rows for {listing(repeated)} under {quoted(name)}. "
                "Keep one, or choose a period with `where`.",
                code="duplicate_label",
            )
        return priced, self._changes[rows]

    def _weights(self, bridge: pd.DataFrame, priced: Axis) -> Floats:
        """(item, sector): the shares of the bridge."""
        items, sectors = (labels_of(column_of(bridge, name)) for name in ("item", "sector"))
        if unpriced := [sector for sector in dict.fromkeys(sectors) if sector not in priced]:
            raise ModelError(
                f"`bridge` has the sectors {listing(unpriced)}, which have no price. `prices` has "
                f"{listing(priced.labels)}.",
                code="unknown_label",
            )
        shares = np.ones(len(bridge))
        if find_name("share", bridge.columns):
            shares = column_of(bridge, "share").to_numpy(float)
        Axis(items).refuse(~(shares >= 0), "In `bridge`, a share of {} is missing or negative.")
        rows, weights = self._items.find(items), np.zeros((len(self._items), len(priced)))
        wanted = rows >= 0
        np.add.at(weights, (rows[wanted], priced.places(sectors)[wanted]), shares[wanted])
        return weights
