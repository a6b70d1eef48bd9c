"""Trade from commodity balances, allowing for cross-hauling (CHARM)."""

from dataclasses import dataclass

import numpy as np

from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.ratios import ratio


@dataclass(frozen=True)
class Balance:
    """An area's account for each product."""

    output: Floats
    use: Floats
    """Intermediate and domestic final demand."""
    exports: Floats
    imports: Floats

    def part(self, output: Floats, use: Floats) -> "Balance":
        """That of a part of the area, which exports as it produces and imports as it uses."""
        exports, imports = (
            self.exports * ratio(output, self.output),
            self.imports * ratio(use, self.use),
        )
        return Balance(output, use, exports, imports)

    @property
    def supply(self) -> Floats:
        """What it has for the home market."""
        return self.output - self.exports

    @property
    def demand(self) -> Floats:
        """What it takes from the home market."""
        return self.use - self.imports


@dataclass(frozen=True)
class Trade:
    """A region's trade in each product, with the outside world or with the rest of the nation."""

    heterogeneity: Floats
    cross_hauling: Floats
    surplus: Floats

    @property
    def sales(self) -> Floats:
        """What leaves the region."""
        return self.cross_hauling / 2 + np.maximum(self.surplus, 0)

    @property
    def purchases(self) -> Floats:
        """What enters it."""
        return self.cross_hauling / 2 + np.maximum(-self.surplus, 0)


def trade_with_world(nation: Balance, region: Balance) -> Trade:
    """Kronenberg (2009): h = 2 min(e, m) / (x + u), and q = h (x^r + u^r)."""
    mixed = ratio(2 * np.minimum(nation.exports, nation.imports), nation.output + nation.use)
    return Trade(mixed, mixed * (region.output + region.use), region.output - region.use)


def trade_with_rest(nation: Balance, region: Balance, rest: Balance) -> Trade:
    """Toebben and Kronenberg (2015): no area cross-hauls more than it supplies or demands."""
    least = np.minimum(nation.output, nation.use)
    mixed = np.minimum(1, ratio(np.minimum(nation.exports, nation.imports), least))
    room = np.min([region.supply, region.demand, rest.supply, rest.demand], axis=0)
    return Trade(mixed, 2 * mixed * np.maximum(0, room), region.supply - region.demand)
