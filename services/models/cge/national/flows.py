"""The quantities and payments that follow from the unknowns `v` and the parameters `p`.

They are the behavioural equations of PEP-1-1 (Decaluwe, Lemelin, Robichaud and Maisonnave 2013).
Indices are as in `benchmark`. The unknown quantities are relative to the benchmark, and those
here are in the SAM's units.
"""

from functools import cached_property
from types import SimpleNamespace
from typing import TYPE_CHECKING

import numpy as np

from services.models.cge.dual import Quantity, stack
from services.models.cge.national.benchmark import GOVERNMENT, INVESTMENT
from services.models.cge.solver import Parameters
from services.models.core.numerics.ratios import shares

if TYPE_CHECKING:
    from services.models.cge.national.economy import NationalEconomy


class Supply:
    """Production and trade."""

    def __init__(self, economy: "NationalEconomy", v: SimpleNamespace, p: Parameters) -> None:
        self.base, self.production, self.trade = economy.base, economy.production, economy.trade
        self.v, self.p = v, p
        self.inputs = v.output / p["productivity"]
        """(a): all of an activity's inputs, relative to the benchmark."""
        nests = self.production
        self._kind_prices = stack(nests.labour.price(v.wage), nests.capital.price(v.wage))
        self.value_added_price = nests.factors.price(self._kind_prices)
        self._market_prices = stack(v.domestic_price[:, None], v.export_price[:, None])
        self.product_price = nests.markets.price(self._market_prices)
        """(c, a): what an activity gets for a commodity, at home and abroad together."""

    @cached_property
    def unit_cost(self) -> Quantity:
        """(a): Leontief in composites and value added, relative to the benchmark."""
        goods = (self.base.intermediate * self.v.composite_price[:, None]).sum(axis=0)
        cost = goods + self.production.value_added * self.value_added_price
        return cost / (self.production.cost * self.p["productivity"])

    @cached_property
    def employment(self) -> Quantity:
        """(f, a): labour and capital are nests within the nest of value added."""
        nests, prices, wage = self.production, self._kind_prices, self.v.wage
        kinds = nests.factors.demand(self.inputs, self.value_added_price, prices)
        labour = nests.labour.demand(kinds[0], prices[0], wage)
        capital = nests.capital.demand(kinds[1], prices[1], wage)
        return self.base.factor_use * (nests.is_labour * labour + (1 - nests.is_labour) * capital)

    @cached_property
    def sales(self) -> Quantity:
        """(2, c, a): output is a CET of commodities, each a CET of domestic sales and exports."""
        nests, v = self.production, self.v
        products = nests.products.demand(v.output, v.output_price, self.product_price)
        markets = nests.markets.demand(products, self.product_price, self._market_prices)
        return np.array([self.base.domestic_sales, self.base.exports]) * markets

    @cached_property
    def purchases(self) -> Quantity:
        """(2, c): the domestic goods and the imports in the Armington composite."""
        v = self.v
        relative = self.trade.armington.demand(v.composite, v.composite_price, v.buyer_price)
        return self.trade.volumes * relative

    @cached_property
    def exports(self) -> Quantity:
        """(c)."""
        return self.trade.exports * self.v.exports

    @cached_property
    def import_price(self) -> Quantity:
        """(c): in local currency, before the tariff."""
        return self.v.exchange_rate * self.p["import_price"]

    @cached_property
    def delivered_price(self) -> Quantity:
        """(2, c): PL + m and (1 + tariff) e PWM + m, on which the sales tax falls."""
        margin = (self.trade.margins * self.v.composite_price[:, None]).sum(axis=0)
        return stack(self.v.domestic_price, (1 + self.p["tariff"]) * self.import_price) + margin

    @cached_property
    def shipped_price(self) -> Quantity:
        """(c): PE + mx, on which the export tax falls."""
        margin = (self.trade.export_margins * self.v.composite_price[:, None]).sum(axis=0)
        return self.v.export_price + margin

    @cached_property
    def business_demand(self) -> Quantity:
        """(c): composites used as inputs and as margins."""
        return (
            (self.base.intermediate * self.inputs).sum(axis=1)
            + (self.trade.margins * self.purchases.sum(axis=0)).sum(axis=1)
            + (self.trade.export_margins * self.exports).sum(axis=1)
        )

    @cached_property
    def factor_payments(self) -> Quantity:
        """(f, a): before the taxes on them."""
        return self.v.wage * self.employment

    @cached_property
    def taxes(self) -> dict[str, Quantity]:
        """The revenue from each indirect tax."""
        v, p, rate = self.v, self.p, self.p["production_tax"]
        return {
            "factor_tax": self.production.factor_tax * self.factor_payments,
            "production_tax": rate
            / (1 + rate)
            * self.production.output
            * v.output
            * v.output_price,
            "tariff": p["tariff"] * self.import_price * self.purchases[1],
            "sales_tax": (1 - 1 / v.tax_factor)
            * self.trade.composite
            * v.composite
            * v.composite_price,
            "export_tax": p["export_tax"] * self.shipped_price * self.exports,
        }


class Demand:
    """The institutions' incomes, and what they buy."""

    def __init__(self, economy: "NationalEconomy", v: SimpleNamespace, p: Parameters) -> None:
        self.economy, self.base, self.shares = economy, economy.base, economy.institutions
        self.v, self.p = v, p
        self._households = slice(len(economy.sets.households))

    def _widened(self, by_household: np.ndarray, like: np.ndarray) -> np.ndarray:
        """An array with the households' part replaced."""
        return np.concatenate([by_household, like[len(by_household) :]])

    @cached_property
    def factor_income(self) -> Quantity:
        """(r, f): fixed shares of each factor's earnings."""
        return self.shares.factor_shares * self.v.earnings

    @cached_property
    def direct_tax(self) -> Quantity:
        """(i): a rate on a household's income, or on an enterprise's from factors."""
        shares, v = self.shares, self.v
        points = (
            self.p["recycle_direct_tax"]
            * shares.is_household
            / shares.income[self._households].sum()
        )
        rate = self._widened(self.p["direct_tax"], shares.direct_tax) - points * v.recycled
        from_factors = self.factor_income.sum(axis=1)[:GOVERNMENT]
        on_factors = shares.taxed_on_factors
        return rate * (on_factors * from_factors + (1 - on_factors) * v.income)

    @cached_property
    def disposable(self) -> Quantity:
        """(i): income less direct tax and a household's transfer to the government."""
        return (1 - self.shares.government_rate) * self.v.income - self.direct_tax

    @cached_property
    def private_transfers(self) -> Quantity:
        """(r, i): the transfers and saving of households and enterprises."""
        shares, v = self.shares, self.v
        receivers = np.eye(len(shares.transfer_shares))
        saved = receivers[:, [INVESTMENT]] * shares.is_household * v.saving_shift
        to_government = receivers[:, [GOVERNMENT]] * shares.government_rate * v.income
        return (shares.transfer_shares + saved) * v.disposable + to_government

    @cached_property
    def recycled(self) -> Quantity:
        """(r): the further transfer that gives the government's gain back to households."""
        persons = self._widened(self.shares.population_shares, 0 * self.base.government_transfers)
        return self.p["recycle_transfers"] * persons * (self.v.recycled * self.v.consumer_prices)

    @cached_property
    def government_transfers(self) -> Quantity:
        """(r): indexed to consumer prices."""
        real = self._widened(self.p["transfer"], self.base.government_transfers)
        return real * self.v.consumer_prices + self.recycled

    @cached_property
    def receipts(self) -> Quantity:
        """(r): factor income, transfers and private saving."""
        return (
            self.factor_income.sum(axis=1)
            + self.private_transfers.sum(axis=1)
            + self.government_transfers
            + self.base.foreign_transfers * self.v.consumer_prices
        )

    @cached_property
    def spending(self) -> Quantity:
        """(h): B, what is left for consumption."""
        share = self.shares.spending_share - self.v.saving_shift
        return share * self.v.disposable[self._households]

    @cached_property
    def consumption(self) -> Quantity:
        """(c, h): the linear expenditure system, c = g + b (B - sum p g)/p (Stone 1954)."""
        spare = self.shares.marginal_shares * self.v.supernumerary
        return self.shares.subsistence + spare / self.v.composite_price[:, None]

    @cached_property
    def government(self) -> Quantity:
        """(c): fixed quantities, or what fixed amounts of the numeraire buy."""
        planned = self.base.government * self.p["government_demand"]
        if self.economy.spec.government_closure == "fixed_demand":
            return planned
        return planned * self.economy.level / self.v.composite_price

    @cached_property
    def investment(self) -> Quantity:
        """(c): fixed value shares of the budget for investment, or fixed quantities."""
        if self.economy.spec.investment_closure == "fixed_investment":
            return self.base.investment
        return shares(self.base.investment) * self.v.investment / self.v.composite_price

    @cached_property
    def final_demand(self) -> Quantity:
        """(c)."""
        return self.consumption.sum(axis=1) + self.government + self.investment + self.base.stocks
