"""Running a model's scenarios, and the checks and measures that all models report."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Protocol

import numpy as np

from schemas.errors import ModelError
from schemas.names import listing, quoted
from services.models.cge.solver import Economy, Parameters, Solution, Solver
from services.models.cge.specs import BASELINE
from services.models.core.contract.context import Context
from services.models.core.contract.output import Arrays, Columns, grid
from services.models.core.data.matrix import Axis
from services.models.core.numerics.arrays import Floats

_MOST_PARTS = 16


@dataclass(frozen=True)
class Budgets:
    """What some buyers have to spend on goods, and whether the SAM says on which."""

    buyers: Axis
    amounts: Floats
    benchmark: Floats


class Calibrated(Economy, Protocol):
    """A model that can write its equilibrium back as the payments of a SAM."""

    base: SimpleNamespace
    """The SAM's payments, by kind."""
    level: float
    """The price level."""
    size: float
    """The SAM's total value added."""

    def payments(self, v: SimpleNamespace, p: Parameters, /) -> dict[str, Floats]:
        """The same payments in an equilibrium."""

    def budgets(self, v: SimpleNamespace, p: Parameters, /) -> Budgets:
        """Those of all final buyers."""

    def external_gap(self, payments: Mapping[str, Floats]) -> float:
        """What the world receives less what it pays. No equation says so, but it must be 0."""


def solve_scenarios(
    economy: Calibrated, scenarios: Mapping[str, Parameters], context: Context
) -> dict[str, Solution]:
    """The baseline and then each scenario. One that has no equilibrium fails the job."""
    return {name: path[0] for name, path in solve_paths(economy, scenarios, context).items()}


def solve_paths(
    economy: Calibrated,
    scenarios: Mapping[str, Parameters],
    context: Context,
    periods: int = 1,
    advance: Callable[[Solution], Parameters] | None = None,
) -> dict[str, list[Solution]]:
    """Likewise for several periods. `advance` gives the parameters that follow an equilibrium."""
    solver, experiments = Solver(economy), {BASELINE: economy.benchmark, **scenarios}
    names = list(experiments)
    batches = np.array_split(np.arange(len(names)), min(len(names), _MOST_PARTS))

    def parameters(name: str, last: Solution | None) -> Parameters:
        return advance(last) if advance and last else experiments[name]

    def solve_batch(index: int, part: Context) -> Arrays:
        found = []
        for name in (names[place] for place in batches[index]):
            last = None
            for _ in range(periods):
                last = _solve(name, parameters(name, last), last, economy, solver)
                found.append(last)
                part.progress(len(found) / (periods * len(batches[index]) + 1))
        return {
            "points": np.array([solution.point for solution in found]),
            "residuals": np.array([solution.residual for solution in found]),
        }

    parts = context.parts(len(batches), solve_batch)
    points = np.concatenate([part["points"] for part in parts])
    errors = np.concatenate([part["residuals"] for part in parts])
    paths: dict[str, list[Solution]] = {name: [] for name in names}
    for place, (point, error) in enumerate(zip(points, errors, strict=True)):
        name = names[place // periods]
        given = parameters(name, paths[name][-1] if paths[name] else None)
        paths[name].append(Solution(solver.system.variables(point), given, float(error), point))
    return paths


def _solve(
    name: str, parameters: Parameters, start: Solution | None, economy: Calibrated, solver: Solver
) -> Solution:
    solution = solver.solve(parameters, start)
    if solution is None:
        raise ModelError(
            f"No solution was found for the scenario {quoted(name)}, even in small steps. "
            "Make its shock smaller, or check the elasticities.",
            code="no_solution",
        )
    _check_budgets(name, economy, solution)
    return solution


def _check_budgets(name: str, economy: Calibrated, solution: Solution) -> None:
    budgets = economy.budgets(solution.variables, solution.parameters)
    amounts = budgets.amounts / (economy.level * economy.size)
    for faulty, fault in (
        ((amounts < -1e-10) & (budgets.benchmark != 0), "a negative budget for goods"),
        ((np.abs(amounts) > 1e-6) & (budgets.benchmark == 0), "a budget, but no goods in the SAM"),
    ):
        if faulty.any():
            raise ModelError(
                f"The scenario {quoted(name)} has no solution: it leaves "
                f"{listing(budgets.buyers.where(faulty))} with {fault}. Change the shock.",
                code="no_solution",
            )


def benchmark_error(economy: Calibrated, baseline: Solution) -> float:
    """The largest gap between the solved baseline and the SAM, over total value added."""
    solved = economy.payments(baseline.variables, baseline.parameters)
    gaps = (
        np.abs(solved[name] / economy.level - cells) for name, cells in vars(economy.base).items()
    )
    return float(max(gap.max() for gap in gaps) / economy.size)


def residuals(economy: Calibrated, solution: Solution) -> dict[str, float]:
    """How well Walras's law and the equations hold."""
    gap = economy.external_gap(economy.payments(solution.variables, solution.parameters))
    return {
        "walras_residual": gap / (economy.level * economy.size),
        "solver_residual": solution.residual,
    }


def utility(quantities: Floats, shares: Floats) -> Floats:
    """The Cobb-Douglas index of the goods along the first axis."""
    return np.asarray(np.prod(np.where(shares > 0, np.maximum(quantities, 0), 1) ** shares, axis=0))


def tabulate(
    reports: Mapping[str, object], keys: Mapping[str, Mapping[str, list[str]]]
) -> dict[str, Columns]:
    """Tables with these keys after `scenario`. A report's method of a table's name fills it."""
    tables = {}
    for table, labels in keys.items():
        parts = [getattr(report, table)() for report in reports.values()]
        cells = {x: np.concatenate([part[x] for part in parts], axis=None) for x in parts[0]}
        tables[table] = grid(scenario=list(reports), **labels) | cells
    return tables
