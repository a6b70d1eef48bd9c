"""`cge.standard`: the scenarios' equilibria as tables."""

import numpy as np

from services.models.cge import entries, scenarios
from services.models.cge.sam import Sam
from services.models.cge.shocks import shocked
from services.models.cge.solver import Solution
from services.models.cge.specs import BASELINE
from services.models.cge.standard.accounts import find_sets, flows
from services.models.cge.standard.economy import StandardEconomy
from services.models.cge.standard.spec import StandardSpec
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Output
from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.ratios import ratio

Arrays = dict[str, Floats]

_CHANGES = (
    ("Prices, per cent from the baseline", "sectors", "sector", "composite_price_change_pct"),
    ("Equivalent variation", "households", "household", "equivalent_variation"),
)


def calibrate(data: Data, spec: StandardSpec, context: Context) -> tuple[StandardEconomy, Sam]:
    """The model, and the SAM as it was used."""
    sam = Sam.read(data["sam"], [*spec.named_accounts(), *spec.keep], context)
    sam.accounts.places(spec.keep)
    sets = find_sets(sam, spec.accounts)
    payments = flows(sam, sets, spec.accounts)
    sam.check_flows(payments)
    sam = sam.balanced(on_request=spec.balance, context=context)
    return StandardEconomy(sam.amounts(payments), sets, spec), sam


def estimate(data: Data, spec: StandardSpec, context: Context) -> Output:
    """Replicate the benchmark, and solve each scenario."""
    economy, sam = calibrate(data, spec, context)
    sets = economy.sets
    owners = dict.fromkeys(economy.benchmark, sets.sectors)
    owners |= {
        "endowment": sets.factors,
        "direct_tax": sets.households,
        "transfer": sets.households,
    }
    experiments = {
        s.name: shocked(economy.benchmark, s.name, s.shocks, owners) for s in spec.scenarios
    }
    solutions = scenarios.solve_scenarios(economy, experiments, context)
    baseline = Report(economy, solutions[BASELINE], None)
    reports = {name: Report(economy, solution, baseline) for name, solution in solutions.items()}
    keys = {
        "macro": {},
        "sectors": {"sector": sets.sectors.labels},
        "factors": {"factor": sets.factors.labels},
        "factor_use": {"factor": sets.factors.labels, "sector": sets.sectors.labels},
        "households": {"household": sets.households.labels},
    }
    summary = {
        "n_sectors": len(sets.sectors),
        "benchmark_error": scenarios.benchmark_error(economy, solutions[BASELINE]),
    }
    figures = [entries.changes_figure(*change) for change in _CHANGES if spec.scenarios]
    return Output(summary, scenarios.tabulate(reports, keys) | {"sam": sam.table()}, figures)


class Report:
    """One equilibrium in the SAM's units, with a method for each table."""

    def __init__(
        self, economy: StandardEconomy, solution: Solution, baseline: "Report | None"
    ) -> None:
        self.economy, self.solution, self.baseline = economy, solution, baseline or self
        self.v, self.p = solution.variables, solution.parameters
        self.paid = economy.payments(self.v, self.p)
        self.consumption = self.paid["consumption"] / self.v.composite_price[:, None]
        self.utility = scenarios.utility(self.consumption, economy.budget_shares)
        self.levels = self._levels()

    def _levels(self) -> Arrays:
        economy, v, p = self.economy, self.v, self.p
        return {
            "output": economy.output * v.output,
            "value_added": economy.value_added * v.output / p["productivity"],
            "domestic_sales": economy.domestic_sales * v.domestic_sales,
            "exports": economy.base.exports * v.exports,
            "imports": economy.base.imports * v.imports,
            "composite": economy.composite * v.composite,
            "consumption": self.consumption.sum(axis=1),
            "government": self.paid["government"] / v.composite_price,
            "investment": self.paid["investment"] / v.composite_price,
            "output_price": v.output_price,
            "value_added_price": v.value_added_price,
            "domestic_price": v.domestic_price,
            "composite_price": v.composite_price,
            "export_price": v.exchange_rate * p["export_price"],
            "import_price": v.exchange_rate * p["import_price"],
        }

    def sectors(self) -> Arrays:
        """Quantities and prices, and their changes from the baseline."""
        return self.levels | {
            f"{name}_change_pct": 100 * (ratio(now, self.baseline.levels[name], np.nan) - 1)
            for name, now in self.levels.items()
        }

    def factors(self) -> Arrays:
        """Prices and supplies."""
        return {"price": self.v.factor_price, "supply": self.p["endowment"]}

    def factor_use(self) -> Arrays:
        """Quantities by factor and sector."""
        return {"quantity": self.paid["factor_use"] / self.v.factor_price[:, None]}

    def households(self) -> Arrays:
        """Incomes and welfare."""
        gain = self.utility / self.baseline.utility - 1
        return {
            "income": self.v.income,
            "direct_tax": self.paid["direct_tax"],
            "saving": self.paid["saving"],
            "utility": self.utility,
            "equivalent_variation": gain * self.economy.base.consumption.sum(axis=0),
        }

    def macro(self) -> dict[str, Floats | float]:
        """The economy's totals."""
        levels = self.levels
        public = ("tariff_revenue", "production_tax_revenue", "government_saving")
        spent = levels["consumption"] + levels["government"] + levels["investment"]
        return {
            "exchange_rate": self.v.exchange_rate,
            "consumer_prices": self.v.consumer_prices,
            "real_gdp": (spent + levels["exports"] - levels["imports"]).sum(),
            "government_revenue": self.v.revenue,
            **{name: self.paid[name] for name in public},
            "equivalent_variation": self.households()["equivalent_variation"].sum(),
            **scenarios.residuals(self.economy, self.solution),
        }
