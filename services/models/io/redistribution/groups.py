"""What each group of households earns, buys, imports, pays in tax and saves."""

from dataclasses import dataclass

import numpy as np

from schemas.errors import ModelError
from services.models.core.contract.context import Context, Data
from services.models.core.data.matrix import Axis, labels_of
from services.models.core.data.totals import suggests_total
from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.ratios import shares
from services.models.io.table.accounts import IoTable
from services.models.io.table.side import Side


@dataclass(frozen=True)
class Spending:
    """The groups' columns of the table."""

    groups: Axis
    domestic: Floats
    """(sector, group)"""
    imports: Floats
    taxes: Floats


@dataclass(frozen=True)
class Households:
    """Base incomes, and the uses of a unit of each group's income."""

    names: Axis
    shares: Floats
    incomes: Floats
    consumption: Floats
    """(sector, group)"""
    import_rates: Floats
    tax_rates: Floats

    @property
    def saving_rates(self) -> Floats:
        """What the other uses leave."""
        return np.asarray(1 - self.consumption.sum(axis=0) - self.import_rates - self.tax_rates)


def read_groups(data: Data, table: IoTable, context: Context) -> Households:
    """The roles `groups` and `spending`, joined to the table's consumption."""
    spending = _split_by_survey(data, table, context) if "spending" in data else _own_columns(table)
    side = Side(data["groups"], "groups", context, spending.groups)
    income = table.measures["income"].sum()
    if income <= 0:
        raise ModelError("The `income` rows add up to 0 or less, so there is nothing to share.")
    given = side.get("income_share")
    base = _shares_from_propensities(side, spending, income) if given is None else given
    spending.groups.refuse(
        base <= 0, "The groups {} are left without income. Check the shares or propensities."
    )
    if abs(base.sum() - 1) > 1e-6:
        raise ModelError(f"The groups' `income_share` add up to {base.sum():.8g}, not to 1.")
    incomes = base * income
    direct_tax = side["direct_tax_rate"] if "direct_tax_rate" in side else np.zeros_like(base)
    spending.groups.refuse(
        np.abs(direct_tax) > 1, "The `direct_tax_rate` of {} is no fraction: write 4% as 0.04."
    )
    return Households(
        spending.groups,
        base,
        incomes,
        spending.domestic / incomes,
        spending.imports / incomes,
        spending.taxes / incomes + direct_tax,
    )


def _own_columns(table: IoTable) -> Spending:
    demand, labels = table.demand, table.layout.consumption
    own = demand.columns.places(labels)
    return Spending(
        Axis(labels, "group"), demand.cells[:, own], demand.imports[own], demand.taxes[own]
    )


def _split_by_survey(data: Data, table: IoTable, context: Context) -> Spending:
    side, demand = Side(data["spending"], "spending", context, table.sectors), table.demand
    listed = [x for x in labels_of(data["groups"].iloc[:, 0]) if not suggests_total(x)]
    groups, own = side.numeric_columns(real=listed), demand.among(table.layout.consumption)
    split = shares(np.column_stack([side.amounts(group) for group in groups]), axis=1)
    domestic, separated = demand.cells[:, own].sum(axis=1), demand.separated[:, own].sum(axis=1)
    table.sectors.refuse(
        ~split.any(axis=1) & ((domestic != 0) | (separated != 0)),
        "Households buy {} in the table, but no group does in `spending`.",
    )
    weights = shares(domestic @ split)
    return Spending(
        Axis(groups, "group"),
        domestic[:, None] * split,
        separated @ split + demand.imported_inputs[own].sum() * weights,
        demand.taxes[own].sum() * weights,
    )


def _shares_from_propensities(side: Side, spending: Spending, income: float) -> Floats:
    propensities = side.matrix(["propensity"], blank=np.nan).ravel()
    rest = np.isnan(propensities)
    if rest.sum() != 1:
        raise ModelError(
            "Leave the `propensity` of exactly one group blank: it takes the rest of the income."
        )
    spending.groups.refuse(propensities <= 0, "The `propensity` of {} must be positive.")
    outlays = spending.domestic.sum(axis=0) + spending.imports + spending.taxes
    known: Floats = outlays / propensities / income
    return np.where(rest, 1 - float(np.nansum(known)), known)
