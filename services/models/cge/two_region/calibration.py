"""The two-region model's shares and rates, from a SAM in which every sales price is 1."""

from types import SimpleNamespace

import numpy as np

from schemas.errors import ModelError
from schemas.names import listing
from services.models.cge.nests import Nest
from services.models.cge.solver import Parameters
from services.models.cge.two_region.accounts import BUYERS, WORLD, Sets
from services.models.cge.two_region.spec import TransportScenario, TwoRegionSpec
from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.ratios import ratio


class Calibration:
    """All that stays the same in every scenario, and the benchmark's transport rates."""

    def __init__(self, amounts: dict[str, Floats], sets: Sets, spec: TwoRegionSpec) -> None:
        self.base, self.sets, self.spec = SimpleNamespace(**amounts), sets, spec
        base, places = self.base, np.arange(len(sets.sectors))
        self.level, self.size = spec.numeraire_value, float(base.labour.sum() + base.capital.sum())
        self.is_transport = places == sets.sectors.place(spec.transport)
        self.has_varieties = np.isin(places, sets.sectors.places(spec.increasing_returns))
        self.fixed_cost = self.has_varieties * (spec.fixed_cost_share or 0.0)
        self.inputs, input_rates = self._split(
            base.intermediates, sets.accounts(*sets.sectors).labels
        )
        self.purchases, final_rates = self._split(base.final, sets.accounts(*BUYERS).labels)
        exports, export_rates = self._split(base.exports[:, :, None, None], [WORLD])
        self.exports = exports[:, :, 0, 0]
        self.benchmark: Parameters = {
            "intermediates": input_rates,
            "final": final_rates,
            "exports": export_rates[:, :, 0, 0],
        }
        self._calibrate_supply()
        self._calibrate_demand()
        self._refuse_what_cannot_be_priced()

    def _split(self, purchases: Floats, buyers: list[str]) -> tuple[Floats, Floats]:
        """Goods by (origin, good, region, buyer), and transport over goods from each origin."""
        goods = purchases * ~self.is_transport[:, None, None]
        freight, carried = purchases[:, self.is_transport], goods.sum(axis=1, keepdims=True)
        for origin, stranded in zip(self.sets.regions, (freight > 0) & (carried == 0), strict=True):
            if stranded.any():
                raise ModelError(
                    f"{listing(np.array(buyers)[stranded.ravel()])} buy transport from "
                    f"'{origin}' but no goods, and transport is a margin on goods.",
                    code="invalid_sam",
                )
        return goods, ratio(freight, carried)

    def _calibrate_supply(self) -> None:
        base, spec = self.base, self.spec
        delivered = self.inputs * (1 + self.benchmark["intermediates"])
        self.output = base.intermediates.sum(axis=(0, 1)) + base.labour + base.capital
        self.input_shares = ratio(delivered.sum(axis=0), self.output)
        self.value_added_share = ratio(base.labour + base.capital, self.output, 1.0)
        self.stocks = base.inventories.sum(axis=(2, 3))
        bought = base.intermediates.sum(axis=(2, 3)) + base.final.sum(axis=(2, 3))
        sold = bought + self.stocks + base.exports
        self.sales = np.where(np.abs(sold) > 1e-12 * self.size, sold, 0)
        self.factor_nest = Nest(np.array([base.labour, base.capital]), spec.factor_elasticity)
        self.origin_nest = Nest(delivered, spec.origin_elasticity)
        self.armington = Nest(
            np.array([self.output, base.imports + base.tariff]), spec.armington_elasticity
        )

    def _calibrate_demand(self) -> None:
        base = self.base
        self.spending = base.final.sum(axis=(0, 1))
        self.budget_shares = ratio(self.purchases * (1 + self.benchmark["final"]), self.spending)
        self.public_share = ratio(base.public_profits, base.public_profits + base.private_profits)
        self.income = base.wages + base.private_profits
        taxes = base.direct_tax + base.product_tax_revenue + base.tariff_revenue
        self.revenue = taxes + base.public_profits
        self.direct_tax_rate = ratio(base.direct_tax, self.income)
        self.saving_rate = ratio(base.household_saving, self.income)
        self.public_saving_rate = 1 - ratio(self.spending[:, 1], self.revenue)

    def _refuse_what_cannot_be_priced(self) -> None:
        base, sets = self.base, self.sets
        costs = self.output + base.imports + base.tariff
        faults = (base.imports + base.tariff < 0) | ((base.tariff != 0) & (base.imports == 0))
        faults |= (base.product_tax != 0) & ((costs <= 0) | (self.sales <= 0))
        sets.accounts(*sets.sectors).refuse(
            faults.ravel(),
            "{} pay a tax on nothing, or have a subsidy of all their cost.",
            "invalid_sam",
        )
        sets.accounts("household").refuse(
            (self.income <= 0) | (self.spending[:, 0] <= 0),
            "{} must have an income and buy something.",
            "invalid_sam",
        )
        sets.accounts("government").refuse(
            (self.revenue == 0) & (self.spending[:, 1] != 0),
            "{} must have a revenue to spend a share of. Give it a tax or a share of capital.",
            "invalid_sam",
        )

    def transport_rates(self, scenario: TransportScenario) -> Parameters:
        """The benchmark's rates, cut once on each route that counts."""
        here = np.arange(2) == self.sets.regions.place(scenario.region)
        leaves, enters = here[:, None, None, None], here[:, None]
        routes = {"origin": leaves, "destination": enters, "either": leaves | enters}
        inland = 1 - scenario.transport_cut * routes[scenario.routes]
        abroad = 1 - scenario.transport_cut * (here[:, None] & scenario.exports)
        return {
            name: rates * (abroad if name == "exports" else inland)
            for name, rates in self.benchmark.items()
        }
