"""One equilibrium of `cge.national` in the SAM's units, as the columns of its tables."""

import numpy as np

from schemas.errors import ModelError
from schemas.names import listing, quoted
from services.models.cge import scenarios
from services.models.cge.national.benchmark import INVESTMENT
from services.models.cge.national.economy import NationalEconomy
from services.models.cge.national.flows import Demand, Supply
from services.models.cge.solver import Solution
from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.ratios import ratio

Arrays = dict[str, Floats]

_NOT_AMOUNTS = {"price", "sales_tax", "exchange_rate", "consumer_prices"}
_ROUNDING = 1e-11  # Of total value added. A baseline below it is 0, and has no percentage change.


class Outcome:
    """An equilibrium beside the baseline's."""

    def __init__(
        self, economy: NationalEconomy, name: str, solution: Solution, baseline: "Outcome | None"
    ) -> None:
        self.economy, self.solution, self.baseline = economy, solution, baseline or self
        self.v, p = solution.variables, solution.parameters
        self.supply, self.demand = Supply(economy, self.v, p), Demand(economy, self.v, p)
        negative = (self.demand.consumption < -_ROUNDING * economy.size).any(axis=0)
        if starved := economy.sets.households.where((self.v.supernumerary <= 0) | negative):
            raise ModelError(
                f"The scenario {quoted(name)} has no solution: {listing(starved)} cannot pay for "
                "subsistence, or would buy a negative amount. Change the shock or `frisch`.",
                code="no_solution",
            )
        households = self._households()
        self.levels = {
            "macro": self._macro(households["equivalent_variation"].sum()),
            "activities": {
                "output": economy.production.output * self.v.output,
                "price": self.v.output_price,
            },
            "commodities": self._commodities(),
            "factors": {"price": self.v.factor_price, "supply": self.supply.employment.sum(axis=1)},
            "households": households,
        }

    def tables(self, scale: float) -> dict[str, Arrays]:
        """Each table's columns and their changes. Amounts have grown by the factor `scale`."""
        tables = {}
        for table, levels in self.levels.items():
            tables[table] = {
                name: now if name in _NOT_AMOUNTS else scale * now for name, now in levels.items()
            } | {
                f"{name}_change_pct": self._change(name, now, self.baseline.levels[table][name])
                for name, now in levels.items()
            }
        residuals = scenarios.residuals(self.economy, self.solution)
        tables["macro"] |= {name: np.asarray(value) for name, value in residuals.items()}
        change = self.v.composite_price / self.baseline.v.composite_price - 1
        return tables | {"prices": {"change": change}}

    def _change(self, name: str, now: Floats, before: Floats) -> Floats:
        if name not in _NOT_AMOUNTS:
            floor = _ROUNDING * self.economy.size * min(1, self.economy.level)
            before = np.where(np.abs(before) > floor, before, 0)
        return 100 * (ratio(now, before, np.nan) - 1)

    def _commodities(self) -> Arrays:
        v, supply = self.v, self.supply
        return {
            "domestic_sales": supply.purchases[0],
            "exports": supply.exports,
            "imports": supply.purchases[1],
            "composite": self.economy.trade.composite * v.composite,
            "consumption": self.demand.consumption.sum(axis=1),
            "price": v.composite_price,
            "sales_tax": v.tax_factor - 1,
            "sales_tax_revenue": supply.taxes["sales_tax"],
        }

    def _households(self) -> Arrays:
        """The equivalent variation is N prod (p'/p)^b - N', for supernumerary spending N."""
        v, before, demand, n = (
            self.v,
            self.baseline.v,
            self.demand,
            len(self.economy.sets.households),
        )
        relative = (before.composite_price / v.composite_price)[:, None]
        deflator = np.prod(relative**self.economy.institutions.marginal_shares, axis=0)
        gain = v.supernumerary * deflator - before.supernumerary
        return {
            "income": v.income[:n],
            "direct_tax": demand.direct_tax[:n],
            "saving": demand.private_transfers[INVESTMENT, :n],
            "spending": demand.spending,
            "recycled": demand.recycled[:n],
            "equivalent_variation": gain / self.economy.level,
        }

    def _macro(self, equivalent_variation: Floats) -> Arrays:
        economy, v, supply, demand = self.economy, self.v, self.supply, self.demand
        net_exports = economy.trade.fob_price * supply.exports - supply.purchases[1]
        return {
            "exchange_rate": v.exchange_rate,
            "consumer_prices": v.consumer_prices,
            "gdp": supply.factor_payments.sum() + sum(tax.sum() for tax in supply.taxes.values()),
            "real_gdp": (demand.final_demand + net_exports).sum(),
            "government_income": economy.revenue(supply, demand),
            "government_saving": v.government_saving,
            "foreign_saving": v.exchange_rate * v.foreign_saving,
            "investment": demand.investment.sum(),
            "equivalent_variation": equivalent_variation,
        }
