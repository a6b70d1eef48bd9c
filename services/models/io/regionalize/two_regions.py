"""The table of a region and the rest of its nation."""

from dataclasses import dataclass, replace

import numpy as np

from services.models.core.contract.output import Columns
from services.models.core.data.matrix import Axis, wide
from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.balancing import Margin, fit_margins
from services.models.core.numerics.ratios import ratio, shares
from services.models.io.regionalize.charm import Balance, Trade
from services.models.io.table.accounts import DISCREPANCY, ROUNDING, IoTable

AREAS = ("region", "rest")


@dataclass(frozen=True)
class TwoRegions:
    """Purchases of n products. Each area's buyers are its n sectors, then its final demand."""

    sectors: list[str]
    columns: list[str]
    """Those of domestic final demand."""
    domestic: Floats
    """(origin, product, area, buyer)"""
    imported: Floats
    """(product, area, buyer)"""
    exports: Floats
    """(area, product), as are the two below."""
    taxes: Floats
    output: Floats

    @property
    def inputs(self) -> Floats:
        """(area, buyer): all that each buyer takes."""
        return np.asarray(self.domestic.sum(axis=(0, 1)) + self.imported.sum(axis=0))

    @property
    def value_added(self) -> Floats:
        """(area, sector): the residual."""
        return self.output - self.taxes - self.inputs[:, : len(self.sectors)]

    def flow(self, origin: int, destination: int) -> Floats:
        """All sales of each product from one area to another."""
        return np.asarray(self.domestic[origin, :, destination].sum(axis=1))

    def stacked(self) -> Floats:
        """The rows of both areas' products and of imports, by the buyers of both areas."""
        width = self.imported[0].size
        return np.vstack([self.domestic.reshape(-1, width), self.imported.sum(axis=0).ravel()])


def labelled(labels: list[str]) -> list[str]:
    """Some labels in each of the two areas."""
    return [f"{area}:{label}" for area in AREAS for label in labels]


def by_origin(uses: Floats, areas: tuple[Balance, Balance], trade: Trade) -> tuple[Floats, Floats]:
    """Split uses (product, area, buyer) into `domestic` and `imported`, alike for all buyers."""
    use = np.column_stack([area.use for area in areas])
    abroad = ratio(np.column_stack([area.imports for area in areas]), use)
    other = ratio(np.column_stack([trade.purchases, trade.sales]), use)
    is_local = np.eye(2, dtype=bool)[:, None]
    return np.where(is_local, 1 - other - abroad, other)[..., None] * uses, abroad[..., None] * uses


def plus_own_imports(imported: Floats, own: Floats) -> Floats:
    """Add imports by (area, buyer) that the table gives by no product, spread like the others."""
    mix = shares(imported)
    return imported + own * np.where(mix.any(axis=0), mix, 1 / len(mix))


def fitted(estimate: TwoRegions, table: IoTable, value_added: Floats) -> TwoRegions:
    """CHARM-RAS: the table fitted by GRAS to the region's observed value added."""
    n, buyers = len(estimate.sectors), [*estimate.sectors, *estimate.columns]
    targets = estimate.inputs
    regional = estimate.output[0] - value_added - estimate.taxes[0]
    targets[:, :n] = regional, targets[:, :n].sum(axis=0) - regional
    targets[:, :n] *= np.abs(targets[:, :n]) > ROUNDING * np.abs(table.output)
    free = np.tile([place < n or name != DISCREPANCY for place, name in enumerate(buyers)], 2)
    cells = estimate.stacked()
    seed = cells[:, free]
    cells[:, free] = fit_margins(
        seed,
        Margin(Axis([*labelled(estimate.sectors), "imported_inputs"]), seed.sum(axis=1)),
        Margin(Axis(Axis(labelled(buyers)).where(free)), targets.ravel()[free]),
    ).cells
    scale = ratio(cells[-1].reshape(2, -1), estimate.imported.sum(axis=0), 1.0)
    domestic = cells[:-1].reshape(estimate.domestic.shape)
    return replace(estimate, domestic=domestic, imported=estimate.imported * scale)


def as_sheet(both: TwoRegions) -> Columns:
    """The table in the layout that every input-output model reads."""
    n = len(both.sectors)
    purchases = both.stacked().reshape(2 * n + 1, 2, -1)
    sectors, demand = (part.reshape(2 * n + 1, -1) for part in np.split(purchases, [n], axis=2))
    beneath = np.reshape([both.taxes, both.value_added, both.output], (3, -1))
    cells = np.block(
        [
            [sectors, demand, np.append(both.exports, 0)[:, None]],
            [beneath, np.full((3, demand.shape[1] + 1), np.nan)],
        ]
    )
    rows = [*labelled(both.sectors), "imported_inputs", "taxes", "value_added", "output"]
    return wide("row", rows, [*labelled(both.sectors), *labelled(both.columns), "exports"], cells)
