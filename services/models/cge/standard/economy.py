"""The equations of the standard model (Hosoe, Gasawa and Hashimoto 2010, chapter 6).

Prices and quantities are relative to the benchmark, so a quantity of 1.02 is 2% above the SAM's.
`v` holds the unknowns and `p` the parameters that scenarios change.
"""

from collections.abc import Mapping
from functools import cached_property
from types import SimpleNamespace

import numpy as np

from services.models.cge.dual import Quantity, stack
from services.models.cge.scenarios import Budgets
from services.models.cge.solver import Equations, Parameters, Unknown
from services.models.cge.standard.calibration import Calibration
from services.models.core.data.matrix import Axis
from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.ratios import ratio

_PRICES = ("value_added_price", "output_price", "domestic_price", "composite_price")
_QUANTITIES = ("output", "domestic_sales", "exports", "imports", "composite")


class StandardEconomy(Calibration):
    """Firms, trade, incomes and markets."""

    @cached_property
    def unknowns(self) -> dict[str, Unknown]:
        """The variables, at the benchmark."""
        ones, level, money = np.ones(len(self.sets.sectors)), self.level, self.level * self.size
        base = self.base
        return {
            **dict.fromkeys(_PRICES, Unknown(level * ones)),
            **dict.fromkeys(_QUANTITIES, Unknown(ones)),
            "factor_price": Unknown(np.full(len(self.sets.factors), level)),
            "exchange_rate": Unknown(np.array(level)),
            "consumer_prices": Unknown(np.array(level)),
            "income": Unknown(level * self.income),
            "revenue": Unknown(np.array(level * self.revenue), money),
            "government_spending": Unknown(np.array(level * base.government.sum()), money),
            "total_saving": Unknown(np.array(level * base.investment.sum()), money),
        }

    def equations(self, v: SimpleNamespace, p: Parameters) -> Equations:
        """All but the external balance, which Walras's law implies."""
        return self._firms(v, p) | self._trade(v, p) | self._incomes(v, p) | self._markets(v, p)

    def _firms(self, v: SimpleNamespace, p: Parameters) -> Equations:
        """Output is Leontief in goods and value added, which is CES in the factors."""
        materials = (self.input_shares * v.composite_price[:, None]).sum(axis=0)
        unit_cost = (self.value_added_share * v.value_added_price + materials) / p["productivity"]
        return {
            "value_added_price": (
                v.value_added_price,
                self.factor_nest.price(v.factor_price[:, None]),
            ),
            "output_price": (v.output_price, unit_cost),
        }

    def _trade(self, v: SimpleNamespace, p: Parameters) -> Equations:
        """A CET splits output between the markets, and a CES blends home goods with imports."""
        cet, ces, home, base = self.transformation, self.armington, v.domestic_price, self.benchmark
        taxed = v.output_price * ((1 + p["production_tax"]) / (1 + base["production_tax"]))
        export_price = v.exchange_rate * p["export_price"]
        landed = v.exchange_rate * (p["import_price"] * (1 + p["tariff"]) / (1 + base["tariff"]))
        return {
            "output": (taxed, cet.price(stack(home, export_price))),
            "exports": (v.exports, cet.demand(v.output, taxed, export_price)),
            "domestic_price": (v.domestic_sales, cet.demand(v.output, taxed, home)),
            "composite_price": (v.composite_price, ces.price(stack(home, landed))),
            "imports": (v.imports, ces.demand(v.composite, v.composite_price, landed)),
            "domestic_sales": (v.domestic_sales, ces.demand(v.composite, v.composite_price, home)),
        }

    def _incomes(self, v: SimpleNamespace, p: Parameters) -> Equations:
        """Households own the factors, the government taxes, and investment spends all saving."""
        earnings = (self.ownership * (v.factor_price * p["endowment"])).sum(axis=1)
        taxes = self._production_tax(v, p) + p["tariff"] * self._import_bill(v, p)
        if self.fixed_demand:
            spending = (v.composite_price * self.base.government).sum()
        else:
            spending = (1 - self.government_saving_rate) * v.revenue - self._transfers(v, p).sum()
        foreign = v.exchange_rate * p["foreign_saving"]
        saving = (self.saving_rates * v.income).sum() + self._government_saving(v, p) + foreign
        return {
            "income": (v.income, earnings + self._transfers(v, p)),
            "revenue": (v.revenue, taxes.sum() + (p["direct_tax"] * v.income).sum()),
            "government_spending": (v.government_spending, spending),
            "total_saving": (v.total_saving, saving),
        }

    def _markets(self, v: SimpleNamespace, p: Parameters) -> Equations:
        """Goods and factors clear, and the numeraire sets the price level."""
        intermediate = (self.base.intermediates * (v.output / p["productivity"])).sum(axis=1)
        spending = self._consumption(v, p).sum(axis=1) + self._government(v)
        final = (spending + self.investment_shares * v.total_saving) / v.composite_price
        # A good that nobody buys keeps the index 1.
        demand = (intermediate + final) * ratio(1.0, self.composite) + (self.composite == 0)
        return {
            "composite": (v.composite, demand),
            "factor_price": (self._factor_use(v, p).sum(axis=1), p["endowment"]),
            "consumer_prices": (v.consumer_prices, (self.price_weights * v.composite_price).sum()),
            "exchange_rate": (self._numeraire(v), self.level),
        }

    def _numeraire(self, v: SimpleNamespace) -> Quantity:
        if self.spec.numeraire in self.sets.factors:
            return v.factor_price[self.sets.factors.place(self.spec.numeraire)]
        return getattr(v, self.spec.numeraire)

    def _factor_use(self, v: SimpleNamespace, p: Parameters) -> Quantity:
        value_added, prices = v.output / p["productivity"], v.factor_price[:, None]
        return self.base.factor_use * self.factor_nest.demand(
            value_added, v.value_added_price, prices
        )

    def _production_tax(self, v: SimpleNamespace, p: Parameters) -> Quantity:
        return p["production_tax"] * self.output * v.output_price * v.output

    def _import_bill(self, v: SimpleNamespace, p: Parameters) -> Quantity:
        return p["import_price"] * self.base.imports * v.exchange_rate * v.imports

    def _transfers(self, v: SimpleNamespace, p: Parameters) -> Quantity:
        return p["transfer"] * v.consumer_prices

    def _disposable(self, v: SimpleNamespace, p: Parameters) -> Quantity:
        return (1 - p["direct_tax"] - self.saving_rates) * v.income

    def _consumption(self, v: SimpleNamespace, p: Parameters) -> Quantity:
        return self.budget_shares * self._disposable(v, p)

    def _government(self, v: SimpleNamespace) -> Quantity:
        if self.fixed_demand:
            return self.base.government * v.composite_price
        return self.government_shares * v.government_spending

    def _government_saving(self, v: SimpleNamespace, p: Parameters) -> Quantity:
        return v.revenue - self._transfers(v, p).sum() - v.government_spending

    def payments(self, v: SimpleNamespace, p: Parameters) -> dict[str, Floats]:
        """The SAM of an equilibrium, at its own prices."""
        base, activity = self.base, v.output / p["productivity"]
        production_tax, imports = self._production_tax(v, p), self._import_bill(v, p)
        return {
            "intermediates": v.composite_price[:, None] * base.intermediates * activity,
            "factor_use": v.factor_price[:, None] * self._factor_use(v, p),
            "production_tax": production_tax,
            "tariff": p["tariff"] * imports,
            "imports": imports,
            "consumption": self._consumption(v, p),
            "government": self._government(v),
            "investment": self.investment_shares * v.total_saving,
            "exports": v.exchange_rate * p["export_price"] * base.exports * v.exports,
            "factor_income": self.ownership * v.factor_price * p["endowment"],
            "production_tax_revenue": production_tax.sum(),
            "tariff_revenue": p["tariff"] @ imports,
            "direct_tax": p["direct_tax"] * v.income,
            "transfer": self._transfers(v, p),
            "saving": self.saving_rates * v.income,
            "government_saving": self._government_saving(v, p),
            "foreign_saving": v.exchange_rate * p["foreign_saving"],
        }

    def budgets(self, v: SimpleNamespace, p: Parameters) -> Budgets:
        """Those of the households, the government and investment."""
        accounts, base = self.spec.accounts, self.base
        return Budgets(
            Axis([*accounts.households, accounts.government, accounts.investment]),
            np.append(self._disposable(v, p), [v.government_spending, v.total_saving]),
            np.append(base.consumption.sum(axis=0), [base.government.sum(), base.investment.sum()]),
        )

    def external_gap(self, payments: Mapping[str, Floats]) -> float:
        """Imports less exports and foreign saving."""
        return float((payments["imports"] - payments["exports"]).sum() - payments["foreign_saving"])
