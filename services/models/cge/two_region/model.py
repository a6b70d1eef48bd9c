"""`cge.two_region`: the scenarios' equilibria as tables."""

import numpy as np

from schemas.messages import Message
from services.models.cge import entries, scenarios
from services.models.cge.sam import Sam
from services.models.cge.solver import Solution
from services.models.cge.specs import BASELINE
from services.models.cge.two_region import accounts
from services.models.cge.two_region.economy import TwoRegionEconomy
from services.models.cge.two_region.spec import TwoRegionSpec
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Output
from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.ratios import ratio

Arrays = dict[str, Floats]

_CHANGES = (("Equivalent variation", "regions", "region", "equivalent_variation"),)


def calibrate(data: Data, spec: TwoRegionSpec, context: Context) -> tuple[TwoRegionEconomy, Sam]:
    """The model, and the SAM as it was used."""
    real = [*accounts.named_accounts(data["sam"], spec), *spec.keep]
    sam = Sam.read(data["sam"], real, context, partial=spec.complete is not None)
    sam.accounts.places(spec.keep)
    sets = accounts.find_sets(sam)
    if spec.complete:
        sam = accounts.completed(sam, sets, spec.complete)
    accounts.require_accounts(sam, sets)
    payments = accounts.flows(sam, sets)
    sam.check_flows(payments)
    sam = sam.balanced(on_request=spec.balance, context=context)
    return TwoRegionEconomy(sam.amounts(payments), sets, spec), sam


def estimate(data: Data, spec: TwoRegionSpec, context: Context) -> Output:
    """Replicate the benchmark, and solve each scenario."""
    economy, sam = calibrate(data, spec, context)
    experiments = {s.name: economy.transport_rates(s) for s in spec.scenarios}
    solutions = scenarios.solve_scenarios(economy, experiments, context)
    context.warn(
        "employment_not_conserved",
        Message("The wage is fixed and labour unlimited, so national employment may rise or fall."),
        routine=True,
    )
    baseline = Report(economy, solutions[BASELINE], None)
    reports = {name: Report(economy, solution, baseline) for name, solution in solutions.items()}
    regions, sectors = economy.sets.regions.labels, economy.sets.sectors.labels
    keys = {
        "macro": {},
        "regions": {"region": regions},
        "sectors": {"region": regions, "sector": sectors},
    }
    summary = {
        "n_sectors": len(sectors),
        "benchmark_error": scenarios.benchmark_error(economy, solutions[BASELINE]),
    }
    figures = [entries.changes_figure(*change) for change in _CHANGES if spec.scenarios]
    return Output(summary, scenarios.tabulate(reports, keys) | {"sam": sam.table()}, figures)


class Report:
    """One equilibrium in the SAM's units, with a method for each table."""

    def __init__(
        self, economy: TwoRegionEconomy, solution: Solution, baseline: "Report | None"
    ) -> None:
        self.economy, self.solution, self.baseline = economy, solution, baseline or self
        self.v = v = solution.variables
        self.levels = {
            "output": economy.output * v.output,
            "sales": economy.sales * v.sales,
            "employment": economy.base.labour * v.employment,
        }
        bought = economy.final_demand(v, solution.parameters)[..., 0]
        weights = economy.budget_shares[..., 0]
        self.utility = scenarios.utility(bought.reshape(-1, 2), weights.reshape(-1, 2))
        # A22: the price index falls with the number of varieties.
        self.firms = (v.sales / v.composite) ** (economy.spec.variety_elasticity - 1)

    def _ratios(self, summed: tuple[int, ...]) -> Arrays:
        ratios = {
            f"{name}_ratio": ratio(now.sum(summed), self.baseline.levels[name].sum(summed), np.nan)
            for name, now in self.levels.items()
        }
        return ratios | {
            "productivity_ratio": ratios["output_ratio"] / ratios["employment_ratio"],
            "output_change_pct": 100 * (ratios["output_ratio"] - 1),
        }

    def sectors(self) -> Arrays:
        """Quantities, prices, and ratios to the benchmark."""
        economy, base = self.economy, self.economy.base
        has_firms = economy.has_varieties & (economy.sales > 0)
        return {
            **self.levels,
            "imports": base.imports * self.v.imports,
            "price": self.v.price,
            "capital_price": np.where(base.capital > 0, self.v.capital_price, np.nan),
            **self._ratios(summed=()),
            "firms_ratio": np.where(has_firms, self.firms / self.baseline.firms, np.nan),
        }

    def regions(self) -> Arrays:
        """Ratios of sums over the sectors, incomes and welfare."""
        gain = self.utility / self.baseline.utility - 1
        return self._ratios(summed=(1,)) | {
            "household_income": self.v.income,
            "government_income": self.v.revenue,
            "equivalent_variation": gain * self.economy.spending[:, 0],
        }

    def macro(self) -> dict[str, Floats | float]:
        """The nation's employment, and the checks."""
        return {
            "employment_ratio": self._ratios(summed=(0, 1))["employment_ratio"],
            **scenarios.residuals(self.economy, self.solution),
        }
