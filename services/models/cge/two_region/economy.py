"""The equations of the two-region model, numbered as in Jalaei, Akbari and Saffari (2023).

Prices and quantities are by (region, sector) and relative to the benchmark. Purchases run (origin,
good, region, buyer). `v` holds the unknowns and `rates` the transport rates. The wage and the
price of imports are the price level.
"""

from collections.abc import Mapping
from functools import cached_property
from types import SimpleNamespace

import numpy as np

from services.models.cge.dual import Quantity, stack
from services.models.cge.scenarios import Budgets
from services.models.cge.solver import Equations, Parameters, Unknown
from services.models.cge.two_region.accounts import BUYERS
from services.models.cge.two_region.calibration import Calibration
from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.ratios import ratio

_PRICES = ("capital_price", "value_added_price", "output_price", "composite_price", "price")
_QUANTITIES = ("employment", "output", "imports", "composite", "sales")


class TwoRegionEconomy(Calibration):
    """Firms, imports, incomes and markets."""

    @cached_property
    def unknowns(self) -> dict[str, Unknown]:
        """The variables, at the benchmark."""
        ones, level, money = np.ones_like(self.output), self.level, self.level * self.size
        return {
            **dict.fromkeys(_PRICES, Unknown(level * ones)),
            **dict.fromkeys(_QUANTITIES, Unknown(ones)),
            "income": Unknown(level * self.income),
            "revenue": Unknown(level * self.revenue, money),
            "spending": Unknown(level * self.spending, money),
        }

    def equations(self, v: SimpleNamespace, rates: Parameters) -> Equations:
        """All but the nation's external balance, which Walras's law implies."""
        input_price, inputs = self._inputs(v, rates)
        return (
            self._firms(v, input_price)
            | self._supply(v)
            | self._incomes(v)
            | self._markets(v, inputs, rates)
        )

    def _inputs(self, v: SimpleNamespace, rates: Parameters) -> tuple[Quantity, Quantity]:
        """A6, A8: each input is a CES of its two origins, at prices that include transport."""
        margin = (1 + rates["intermediates"]) / (1 + self.benchmark["intermediates"])
        delivered = v.price[:, :, None, None] * margin
        price = self.origin_nest.price(delivered)
        return price, self.inputs * self.origin_nest.demand(v.output, price, delivered)

    def _firms(self, v: SimpleNamespace, input_price: Quantity) -> Equations:
        """A1-A4, A9-A11: output is Leontief in inputs and value added, with capital fixed."""
        factors, wage, cost = self.factor_nest, self.level, v.value_added_price
        materials = (self.input_shares * input_price).sum(axis=0)
        return {
            "value_added_price": (cost, factors.price(stack(wage, v.capital_price))),
            "employment": (v.employment, factors.demand(v.output, cost, wage)),
            "capital_price": (factors.demand(v.output, cost, v.capital_price), 1.0),
            "output_price": (v.output_price, self.value_added_share * cost + materials),
        }

    def _supply(self, v: SimpleNamespace) -> Equations:
        """A12-A21: output and imports blend into sales and fixed costs, at zero profit."""
        ces, world_price, cost = self.armington, self.level, v.composite_price
        return {
            "composite_price": (cost, ces.price(stack(v.output_price, world_price))),
            "output": (v.output, ces.demand(v.composite, cost, v.output_price)),
            "imports": (v.imports, ces.demand(v.composite, cost, world_price)),
            "composite": (v.composite, (1 - self.fixed_cost) * v.sales + self.fixed_cost),
            "price": (v.price * v.sales, cost * v.composite),
        }

    def _incomes(self, v: SimpleNamespace) -> Equations:
        """A31, A35, A39: investment spends what saving leaves after stocks and lending."""
        earned = {name: paid.sum(axis=1) for name, paid in self._costs(v).items()}
        taxes = self.direct_tax_rate * v.income + earned["product_tax"] + earned["tariff"]
        saving = self.saving_rate * v.income + self.public_saving_rate * v.revenue
        budgets = (
            (1 - self.direct_tax_rate - self.saving_rate) * v.income,
            (1 - self.public_saving_rate) * v.revenue,
            saving - self._inventories(v).sum(axis=(0, 1, 3)) - self.level * self.base.lending,
        )
        by_buyer = zip(budgets, np.eye(len(BUYERS)), strict=True)
        return {
            "income": (v.income, earned["labour"] + (1 - self.public_share) * earned["capital"]),
            "revenue": (v.revenue, taxes + self.public_share * earned["capital"]),
            "spending": (v.spending, sum(budget[:, None] * buyer for budget, buyer in by_buyer)),
        }

    def _markets(self, v: SimpleNamespace, inputs: Quantity, rates: Parameters) -> Equations:
        """A7, A23-A38: goods are bought, and transport is paid for as a margin on their value."""
        purchases = self.final_demand(v, rates)
        goods = inputs.sum(axis=(2, 3)) + purchases.sum(axis=(2, 3)) + self.exports
        margins = (rates["intermediates"] * inputs).sum(axis=(2, 3))
        margins += (rates["final"] * purchases).sum(axis=(2, 3)) + rates["exports"] * self.exports
        freight = (v.price * margins).sum(axis=1)[:, None] * self.is_transport / v.price
        # A good that nobody buys keeps the index 1.
        demand = (goods + freight + self.stocks) * ratio(1.0, self.sales) + (self.sales == 0)
        return {"sales": (v.sales, demand)}

    def final_demand(self, v: SimpleNamespace, rates: Parameters) -> Quantity:
        """A28, A32, A36: fixed shares of each budget go on each good from each origin."""
        return self.budget_shares / (1 + rates["final"]) * v.spending / v.price[:, :, None, None]

    def _costs(self, v: SimpleNamespace) -> dict[str, Quantity]:
        base = self.base
        return {
            "labour": self.level * base.labour * v.employment,
            "capital": base.capital * v.capital_price,
            "product_tax": base.product_tax * v.price * v.sales,
            "tariff": self.level * base.tariff * v.imports,
        }

    def _inventories(self, v: SimpleNamespace) -> Quantity:
        return self.base.inventories * v.price[:, :, None, None]

    def payments(self, v: SimpleNamespace, rates: Parameters) -> dict[str, Floats]:
        """The SAM of an equilibrium, at its own prices."""

        def with_freight(goods: Floats, rate: Floats) -> Quantity:
            value = goods * v.price[:, :, None, None]
            freight = rate * value.sum(axis=1, keepdims=True)
            return value + self.is_transport[:, None, None] * freight

        costs, inventories = self._costs(v), self._inventories(v)
        profits = costs["capital"].sum(axis=1)
        exports = with_freight(self.exports[..., None, None], rates["exports"][..., None, None])
        return costs | {
            "intermediates": with_freight(self._inputs(v, rates)[1], rates["intermediates"]),
            "final": with_freight(self.final_demand(v, rates), rates["final"]),
            "inventories": inventories,
            "exports": exports[:, :, 0, 0],
            "imports": self.level * self.base.imports * v.imports,
            "wages": costs["labour"].sum(axis=1),
            "private_profits": (1 - self.public_share) * profits,
            "public_profits": self.public_share * profits,
            "product_tax_revenue": costs["product_tax"].sum(axis=1),
            "tariff_revenue": costs["tariff"].sum(axis=1),
            "direct_tax": self.direct_tax_rate * v.income,
            "household_saving": self.saving_rate * v.income,
            "government_saving": self.public_saving_rate * v.revenue,
            "stockbuilding": inventories.sum(axis=(0, 1, 3)),
            "lending": self.level * self.base.lending,
        }

    def budgets(self, v: SimpleNamespace, rates: Parameters) -> Budgets:
        """Those of each region's household, government and investment."""
        return Budgets(self.sets.accounts(*BUYERS), v.spending.ravel(), self.spending.ravel())

    def external_gap(self, payments: Mapping[str, Floats]) -> float:
        """Imports and both regions' lending, less exports."""
        return float((payments["imports"] - payments["exports"]).sum() + payments["lending"].sum())
