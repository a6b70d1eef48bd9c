"""The equilibrium conditions of `cge.national`, each under the unknown that it settles."""

from collections.abc import Mapping
from functools import cached_property
from types import SimpleNamespace

import numpy as np

from schemas.errors import ModelError
from schemas.names import find_name, unknown
from services.models.cge.dual import Quantity
from services.models.cge.national.accounts import Sets
from services.models.cge.national.benchmark import GOVERNMENT, INVESTMENT, WORLD
from services.models.cge.national.calibration import Institutions, Production, Trade, chosen
from services.models.cge.national.flows import Demand, Supply
from services.models.cge.national.spec import NationalSpec
from services.models.cge.scenarios import Budgets
from services.models.cge.solver import Equations, Parameters, Unknown
from services.models.core.data.matrix import Axis
from services.models.core.numerics.arrays import Floats, Mask
from services.models.core.numerics.ratios import ratio, shares

_PRICE_INDICES = ("consumer_prices", "exchange_rate")


class NationalEconomy:
    """PEP-1-1 with more closures, calibrated to a SAM's payments."""

    def __init__(self, base: SimpleNamespace, sets: Sets, spec: NationalSpec) -> None:
        self.base, self.sets, self.spec = base, sets, spec
        self.level, self.size = spec.numeraire_value, float(base.factor_use.sum())
        self.production, self.trade = Production(base, sets, spec), Trade(base, sets, spec)
        self.institutions = Institutions(base, sets, spec)
        self.is_specific = chosen(spec.sector_specific, sets.factors)
        # A factor that earns only abroad has no market, so its price is indexed too.
        self.is_indexed = chosen(spec.unemployed, sets.factors) | ~base.factor_use.any(axis=1)
        names = [*_PRICE_INDICES, *sets.factors]
        if (numeraire := find_name(spec.numeraire, names)) is None:
            raise ModelError(unknown("numeraire", spec.numeraire, names), code="unknown_label")
        self._numeraire = numeraire
        if not (self.size > 0 and base.investment.sum() > 0):
            detail = "Activities must pay factors, and investment must buy commodities."
            raise ModelError(detail, code="invalid_sam")
        self.benchmark = self._parameters()

    def _parameters(self) -> Parameters:
        base, trade, n_households = self.base, self.trade, len(self.sets.households)
        ones = np.ones(len(self.sets.commodities))
        given = {
            "sales_tax": trade.sales_tax,
            "tariff": trade.tariff,
            "export_tax": trade.export_tax,
            "import_price": ones,
            "export_price": ones,
            "administered_price": ones,
            "is_administered": 0 * ones,
            "production_tax": base.production_tax / self.production.cost,
            "productivity": np.ones(len(self.sets.activities)),
            "endowment": np.where(self.is_indexed, 1, base.factor_use.sum(axis=1)),
            "allocation": shares(base.factor_use, axis=1),
            "direct_tax": self.institutions.direct_tax[:n_households],
            "transfer": base.government_transfers[:n_households],
            "government_demand": 1,
            "exchange_rate": 1,
            "foreign_saving": base.foreign_saving,
            "recycle_transfers": 0,
            "recycle_direct_tax": 0,
        }
        return {name: np.array(value, float) for name, value in given.items()}

    @cached_property
    def unknowns(self) -> dict[str, Unknown]:
        """Prices start at the price level, and quantities at 1."""
        base, sets, institutions = self.base, self.sets, self.institutions
        a, c, f = len(sets.activities), len(sets.commodities), len(sets.factors)

        def price(*shape: int) -> Unknown:
            return Unknown(np.full(shape, self.level))

        def money(amount: Floats) -> Unknown:
            return Unknown(np.asarray(self.level * amount), self.level * self.size)

        return {
            "output": Unknown(np.ones(a)),
            "output_price": price(a),
            "wage": price(f, a),
            "factor_price": price(f),
            "domestic_price": price(c),
            "export_price": price(c),
            "exports": Unknown(np.ones(c)),
            "buyer_price": price(2, c),
            "composite_price": price(c),
            "composite": Unknown(np.ones(c)),
            "tax_factor": Unknown(1 + self.trade.sales_tax),
            "earnings": money(institutions.earnings),
            "income": money(institutions.income),
            "disposable": money(institutions.disposable),
            "supernumerary": money(institutions.supernumerary),
            "government_saving": money(base.government_saving),
            "investment": money(base.investment.sum()),
            "saving_shift": Unknown(np.array(0.0), 1.0),
            "recycled": Unknown(np.array(0.0), self.size),
            "foreign_saving": Unknown(np.asarray(base.foreign_saving), self.size),
            "consumer_prices": price(),
            "exchange_rate": price(),
        }

    def equations(self, v: SimpleNamespace, p: Parameters, /) -> Equations:
        """All but the external balance, which then holds by Walras's law."""
        supply, demand = Supply(self, v, p), Demand(self, v, p)
        return (
            self._production(supply, v, p)
            | self._commodities(supply, demand, v, p)
            | self._incomes(supply, demand, v)
            | self._closures(demand, v, p)
        )

    def _production(self, supply: Supply, v: SimpleNamespace, p: Parameters) -> Equations:
        """Zero profit, and the markets for factors."""
        markup = (1 + p["production_tax"]) / (1 + self.benchmark["production_tax"])
        is_fixed = self.is_specific[:, None] & (self.base.factor_use > 0)
        employed = supply.employment * ratio(1, p["endowment"][:, None] * p["allocation"])
        mean_wage = (p["allocation"] * v.wage).sum(axis=1)
        cleared = _either(
            self.is_specific,
            mean_wage / v.factor_price,
            supply.employment.sum(axis=1) / p["endowment"],
        )
        return {
            "output_price": (v.output_price, self.production.products.price(supply.product_price)),
            "output": (v.output_price, markup * supply.unit_cost),
            "wage": (_either(is_fixed, employed, v.wage / v.factor_price[:, None]), 1),
            "factor_price": (
                _either(self.is_indexed, v.factor_price / v.consumer_prices, cleared),
                1,
            ),
        }

    def _commodities(
        self, supply: Supply, demand: Demand, v: SimpleNamespace, p: Parameters
    ) -> Equations:
        """Prices and markets. Where the SAM has no market, a stand-in keeps the unknown defined."""
        trade, sold = self.trade, supply.sales.sum(axis=2)
        unsold, unexported = trade.domestic_sales == 0, trade.exports == 0
        fob_price = (1 + p["export_tax"]) * supply.shipped_price / trade.fob_price
        used = supply.business_demand + demand.final_demand
        real_price = v.composite_price / (v.consumer_prices * p["administered_price"])
        tax_rule = _either(p["is_administered"], real_price, v.tax_factor / (1 + p["sales_tax"]))
        return {
            "domestic_price": (
                sold[0] + unsold * v.domestic_price,
                supply.purchases[0] + unsold * v.consumer_prices,
            ),
            "exports": (v.exports, sold[1] * ratio(1, trade.exports) + unexported),
            # The world's demand, solved for the price so that it may be infinitely elastic.
            "export_price": (
                fob_price * v.exports**trade.export_flexibility,
                v.exchange_rate * p["export_price"],
            ),
            "buyer_price": (
                v.buyer_price,
                v.tax_factor * supply.delivered_price / trade.buyer_price,
            ),
            "composite_price": (v.composite_price, trade.armington.price(v.buyer_price)),
            "composite": (v.composite, used * ratio(1, trade.composite) + (trade.composite == 0)),
            "tax_factor": (tax_rule, 1),
        }

    def _incomes(self, supply: Supply, demand: Demand, v: SimpleNamespace) -> Equations:
        base, price = self.base, v.composite_price
        from_abroad = base.factor_income_from_abroad * v.consumer_prices
        committed = (self.institutions.subsistence * price[:, None]).sum(axis=0)
        outlays = (price * demand.government).sum() + demand.government_transfers.sum()
        return {
            "earnings": (v.earnings, supply.factor_payments.sum(axis=1) + from_abroad),
            "income": (v.income, demand.receipts[:GOVERNMENT]),
            "disposable": (v.disposable, demand.disposable),
            "supernumerary": (v.supernumerary, demand.spending - committed),
            "government_saving": (v.government_saving, self.revenue(supply, demand) - outlays),
        }

    def _closures(self, demand: Demand, v: SimpleNamespace, p: Parameters) -> Equations:
        base, price, spec = self.base, v.composite_price, self.spec
        saving = (
            demand.receipts[INVESTMENT] + v.government_saving + v.exchange_rate * v.foreign_saving
        )
        committed = (price * base.stocks).sum() + base.investment_tax * v.consumer_prices
        saving_rule = v.saving_shift, 0
        if spec.investment_closure == "fixed_investment":
            saving_rule = v.investment / (price * base.investment).sum(), 1
        external_rule = v.foreign_saving, p["foreign_saving"]
        if spec.external_closure == "fixed_rate":
            external_rule = (
                self.size * v.exchange_rate / v.consumer_prices,
                self.size * p["exchange_rate"],
            )
        # Both branches rise with `recycled`, so the solver can pass from one to the other in steps.
        shortfall = base.government_saving - v.government_saving / v.consumer_prices
        is_recycled = p["recycle_transfers"] + p["recycle_direct_tax"]
        return {
            "investment": (v.investment, saving - committed),
            "saving_shift": saving_rule,
            "foreign_saving": external_rule,
            "recycled": (_either(is_recycled, shortfall, v.recycled), 0),
            "consumer_prices": (v.consumer_prices, (self.institutions.price_weights * price).sum()),
            "exchange_rate": (self._numeraire_price(v), self.level),
        }

    def _numeraire_price(self, v: SimpleNamespace) -> Quantity:
        if self._numeraire in _PRICE_INDICES:
            return getattr(v, self._numeraire)
        return v.factor_price[self.sets.factors.place(self._numeraire)]

    def revenue(self, supply: Supply, demand: Demand) -> Quantity:
        """The government's income."""
        indirect = sum(tax.sum() for tax in supply.taxes.values())
        on_investment = self.base.investment_tax * demand.v.consumer_prices
        return demand.receipts[GOVERNMENT] + demand.direct_tax.sum() + indirect + on_investment

    def payments(self, v: SimpleNamespace, p: Parameters, /) -> dict[str, Floats]:
        """An equilibrium as the payments of `benchmark_payments`."""
        base, supply, demand = self.base, Supply(self, v, p), Demand(self, v, p)
        price = v.composite_price[:, None]
        indexed = ("factor_income_from_abroad", "foreign_transfers", "investment_tax")
        return supply.taxes | {
            "intermediate": price * base.intermediate * supply.inputs,
            "factor_use": supply.factor_payments,
            "domestic_sales": v.domestic_price[:, None] * supply.sales[0],
            "exports": v.export_price[:, None] * supply.sales[1],
            "imports": supply.import_price * supply.purchases[1],
            "margins": price * self.trade.margins * supply.purchases.sum(axis=0),
            "export_margins": price * self.trade.export_margins * supply.exports,
            "consumption": price * demand.consumption,
            "government": v.composite_price * demand.government,
            "investment": v.composite_price * demand.investment,
            "stocks": v.composite_price * base.stocks,
            "factor_income": demand.factor_income,
            "direct_tax": demand.direct_tax,
            "private_transfers": demand.private_transfers,
            "government_transfers": demand.government_transfers,
            "government_saving": v.government_saving,
            "foreign_saving": v.exchange_rate * v.foreign_saving,
            **{name: getattr(base, name) * v.consumer_prices for name in indexed},
        }

    def budgets(self, v: SimpleNamespace, p: Parameters, /) -> Budgets:
        """Those of the households and of investment."""
        return Budgets(
            Axis([*self.sets.households, "investment"]),
            np.append(Demand(self, v, p).spending, v.investment),
            np.append(self.institutions.spending, self.base.investment.sum()),
        )

    def external_gap(self, payments: Mapping[str, Floats]) -> float:
        """What the world receives less what it pays."""
        outflows = ("factor_income", "private_transfers", "government_transfers")
        received = payments["imports"].sum() + sum(payments[x][WORLD].sum() for x in outflows)
        inflows = (
            *("exports", "export_margins", "export_tax"),
            *("factor_income_from_abroad", "foreign_transfers", "foreign_saving"),
        )
        return float(received - sum(payments[name].sum() for name in inflows))


def _either(is_first: Mask | Floats, first: Quantity, second: Quantity) -> Quantity:
    """One of two expressions in each cell, or a blend of them while the solver takes steps."""
    weight = np.asarray(is_first, float)
    return weight * first + (1 - weight) * second
