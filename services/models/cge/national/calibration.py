"""The shares, rates and nests at which the benchmark is an equilibrium with all prices at 1.

Indices are as in `benchmark`.
"""

from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any

import numpy as np

from services.models.cge.national.accounts import Sets
from services.models.cge.national.benchmark import GOVERNMENT
from services.models.cge.national.spec import NationalSpec
from services.models.cge.nests import Nest
from services.models.core.data.matrix import Axis
from services.models.core.numerics.arrays import Floats, Mask
from services.models.core.numerics.ratios import ratio, shares


def by_account(spec: NationalSpec, field: str, accounts: Axis) -> Floats:
    """A field that is one number, or a map which covers all the accounts."""
    given: Any = getattr(spec, field)
    named = given if isinstance(given, Mapping) else dict.fromkeys(accounts, given)
    values = np.full(len(accounts), np.nan)
    values[accounts.places(named)] = [np.inf if x == "infinite" else x for x in named.values()]
    accounts.refuse(np.isnan(values), f"`{field}` has no value for {{}}.", "unknown_label")
    return values


def chosen(labels: list[str], accounts: Axis) -> Mask:
    """Which accounts a list names."""
    return np.isin(np.arange(len(accounts)), accounts.places(labels))


class Production:
    """What activities make and use."""

    def __init__(self, base: SimpleNamespace, sets: Sets, spec: NationalSpec) -> None:
        activities, made = sets.activities, base.domestic_sales + base.exports
        self.output = made.sum(axis=0)
        self.cost = self.output - base.production_tax
        activities.refuse(
            (self.output <= 0) | (self.cost <= 0), "{} must have sales and costs.", "invalid_sam"
        )
        valued = base.factor_use + base.factor_tax
        activities.refuse(
            ((base.factor_tax != 0) & ((base.factor_use == 0) | (valued <= 0))).any(axis=0),
            "{} pay tax on a factor that they do not use, or get all its cost as a subsidy.",
            "invalid_sam",
        )
        self.value_added = valued.sum(axis=0)
        self.factor_tax = ratio(base.factor_tax, base.factor_use)
        self.is_labour = (np.arange(len(sets.factors)) < sets.n_labour)[:, None] * 1.0
        labour, capital = valued * self.is_labour, valued * (1 - self.is_labour)
        self.labour = Nest(labour, by_account(spec, "labour_elasticity", activities))
        self.capital = Nest(capital, by_account(spec, "capital_elasticity", activities))
        self.factors = Nest(
            np.array([labour.sum(axis=0), capital.sum(axis=0)]),
            by_account(spec, "factor_elasticity", activities),
        )
        self.products = Nest(made, -by_account(spec, "product_elasticity", activities))
        self.markets = Nest(
            np.array([base.domestic_sales, base.exports]),
            -by_account(spec, "transformation_elasticity", sets.commodities)[:, None],
        )


class Trade:
    """From producers' and world prices to what buyers pay, at home and abroad."""

    def __init__(self, base: SimpleNamespace, sets: Sets, spec: NationalSpec) -> None:
        commodities = sets.commodities
        self.domestic_sales, self.exports = (
            base.domestic_sales.sum(axis=1),
            base.exports.sum(axis=1),
        )
        self.volumes = np.array([self.domestic_sales, base.imports])
        """(2, c): domestic sales and imports."""
        volume = self.volumes.sum(axis=0)
        margin, export_margin = base.margins.sum(axis=0), base.export_margins.sum(axis=0)
        untaxed, shipped = volume + base.tariff + margin, self.exports + export_margin
        for charge, amount, name in (
            (base.tariff, base.imports, "a tariff, but no imports"),
            (margin, volume, "margins, but no sales at home"),
            (base.sales_tax, untaxed, "a sales tax, but no sales at home"),
            (export_margin, self.exports, "export margins, but no exports of domestic output"),
            (base.export_tax, shipped, "an export tax, but no exports of domestic output"),
        ):
            commodities.refuse(
                (charge != 0) & ((amount == 0) | (amount + charge <= 0)),
                f"The SAM gives {{}} {name} to bear it.",
                "invalid_sam",
            )
        self.margins = ratio(base.margins, volume)
        """(c, c): the composites needed to deliver a unit of the second."""
        self.export_margins = ratio(base.export_margins, self.exports)
        self.tariff = ratio(base.tariff, base.imports)
        self.sales_tax = ratio(base.sales_tax, untaxed)
        self.export_tax = ratio(base.export_tax, shipped)
        at_the_gate = np.array([np.ones(len(commodities)), 1 + self.tariff])
        self.buyer_price = (1 + self.sales_tax) * (at_the_gate + self.margins.sum(axis=0))
        self.fob_price = (1 + self.export_tax) * (1 + self.export_margins.sum(axis=0))
        self.composite = untaxed + base.sales_tax
        self.armington = Nest(
            self.volumes * self.buyer_price, by_account(spec, "armington_elasticity", commodities)
        )
        self.export_flexibility = 1 / by_account(spec, "export_demand_elasticity", commodities)


class Institutions:
    """How income is shared, taxed, passed on and spent."""

    def __init__(self, base: SimpleNamespace, sets: Sets, spec: NationalSpec) -> None:
        private, n_households = Axis([*sets.households, *sets.enterprises]), len(sets.households)
        self.is_household = np.arange(len(private)) < n_households
        self.earnings = base.factor_income.sum(axis=0)
        self.factor_shares = shares(base.factor_income)
        self.factor_shares[GOVERNMENT] += self.earnings == 0
        self.spending = base.consumption.sum(axis=0)
        sets.households.refuse(self.spending <= 0, "{} must buy something.", "invalid_sam")
        spent = np.pad(self.spending, (0, len(sets.enterprises)))
        self.income = base.direct_tax + base.private_transfers.sum(axis=0) + spent
        from_factors = base.factor_income[:GOVERNMENT].sum(axis=1)
        self.taxed_on_factors = (~self.is_household & (from_factors != 0)) * 1.0
        self.direct_tax = ratio(
            base.direct_tax, np.where(self.taxed_on_factors, from_factors, self.income)
        )
        to_government = base.private_transfers[GOVERNMENT] * self.is_household
        self.government_rate = ratio(to_government, self.income)
        self.disposable = left = self.income - base.direct_tax - to_government
        private.refuse(
            (self.income <= 0) | (left <= 0), "{} must have income left after tax.", "invalid_sam"
        )
        self.transfer_shares = base.private_transfers / left
        """(r, i): shares of disposable income. That of the receiver `INVESTMENT` is saving."""
        self.transfer_shares[GOVERNMENT] -= to_government / left
        self.spending_share = self.spending / left[:n_households]
        elasticity = by_account(spec, "income_elasticity", sets.commodities)
        self.marginal_shares = shares(base.consumption * elasticity[:, None])
        self.supernumerary = -self.spending / by_account(spec, "frisch", sets.households)
        self.subsistence = base.consumption - self.marginal_shares * self.supernumerary
        self.price_weights = shares(base.consumption.sum(axis=1))
        persons = np.ones(n_households)
        if spec.population is not None:
            persons = by_account(spec, "population", sets.households)
        self.population_shares = shares(persons)
