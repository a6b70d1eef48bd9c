"""The tables of one run of `dsge.solve`, by its command."""

from dataclasses import dataclass, field
from functools import cache, partial

import numpy as np

from schemas.messages import Message
from services.models.core.contract.context import Context
from services.models.core.contract.output import Columns, from_rows, grid, stack
from services.models.dsge import presets
from services.models.dsge.higher.derivatives import Derivatives
from services.models.dsge.higher.tables import higher_tables
from services.models.dsge.language import keywords, limits
from services.models.dsge.options import Options, View, require_variables
from services.models.dsge.paths.forecasts import forecast_table
from services.models.dsge.paths.foresight import Foresight
from services.models.dsge.paths.levels import length, path_table, scheduled, shock_levels
from services.models.dsge.paths.occbin import Occbin
from services.models.dsge.solution.calibration import Calibration
from services.models.dsge.solution.economy import Economy
from services.models.dsge.solution.moments import second_moments
from services.models.dsge.solve.spec import SolveSpec
from services.models.dsge.tables import Solved, solution_tables, warn_of_steady_state

_OPTIONS = ("order", "irf", "hp_filter", "loglinear", "pruning", "instruments", "planner_discount")
# How Dynare would have searched. Here every search runs to full precision.
_MOOT = """
    maxit tolf tolx stack_solve_algo no_homotopy robust_lin_solve markowitz minimal_solving_periods
    simul_maxit simul_debug discretionary_tol opt_algo optim silent_optimizer huge_number
    planner_discount_latex_name
"""
_MOST_OCCBIN_CELLS = 100_000_000


@dataclass(frozen=True)
class Run:
    """A scenario at one command."""

    name: str
    economy: Economy
    calibration: Calibration

    @property
    def options(self) -> Options:
        """Those of its command."""
        return Options(self.calibration.command)

    @property
    def is_simulation(self) -> bool:
        """Whether it gives a path, and no rule."""
        return self.options.command.name in keywords.SIMULATIONS


@dataclass
class Runner:
    """Makes the tables of each run. Runs of one model share its derivatives."""

    spec: SolveSpec
    context: Context
    cells: float = field(default=0, init=False)

    def __post_init__(self) -> None:
        self._derivatives, self._foresight = cache(Derivatives), cache(Foresight)

    def solve(self, run: Run) -> Solved:
        """The first-order solution."""
        economy, calibration = run.economy, run.calibration
        require_variables(self.spec.observed, economy.variables)
        run.options.warn_of_others([*_OPTIONS, *_MOOT.split()], self.context)
        if calibration.failure:
            raise calibration.failure
        solved = Solved(
            economy,
            economy.solve(*economy.start(calibration)),
            calibration.std_devs(economy.shocks),
            calibration.correlation(economy.shocks),
            View.of(self.spec, run.options, economy.variables),
        )
        if broken := presets.broken_conditions(self.spec.preset, solved.values):
            detail = Message(
                "In {scenario:quoted} the preset's conditions fail: {conditions}.",
                scenario=run.name,
                conditions=broken,
            )
            self.context.warn("implausible_calibration", detail)
        return solved

    def perturbation(self, run: Run, solved: Solved) -> dict[str, Columns]:
        """The tables of first order, those of a higher one, and the forecasts that follow."""
        context, order = self.context, self._order(run)
        self._count(solved.n_cells)
        tables = solution_tables(solved, context)
        self._warn_of_constraints(run, "mcp", "relax")
        pruning = run.options.flag("pruning") if self.spec.pruning is None else self.spec.pruning
        if order > 1:
            room = context.limits.max_result_cells - self.cells
            derivatives = partial(self._derivatives, run.economy, order)
            tables |= higher_tables(solved, derivatives, order, pruning, room, context)
            self.cells += 4 * len(tables.get("policy_higher", {}).get("term", ()))
        if run.calibration.forecasts and (trends := run.economy.file.observation_trends):
            detail = Message(
                "These options of {command} at line {line:d} are ignored: {options}.",
                command="forecast",
                line=next(iter(trends.values())).line,
                options="observation_trends",
            )
            context.warn("option_ignored", detail)
        forecasts = [forecast_table(solved, at, context) for at in run.calibration.forecasts]
        self._count(7 * sum(len(table["value"]) for table in forecasts))
        row = _row(run, order, pruning, _loss(run, solved))
        return tables | {"runs": row, "paths": stack(forecasts)}

    def simulation(self, run: Run) -> dict[str, Columns]:
        """The tables of perfect foresight, or of occasionally binding constraints."""
        economy, calibration = run.economy, run.calibration
        if calibration.forecasts:
            line = Options(calibration.forecasts[0].command).command.line
            raise limits.unsupported(
                line, "a forecast after a path", "Put `stoch_simul` before it."
            )
        if run.options.command.name == "occbin_solver":
            values, tables = self._occbin(run)
        else:
            values, tables = self._perfect_foresight(run)
        self._count(7 * len(tables["paths"]["value"]))
        parameters = economy.file.named("parameter")
        return tables | {
            "runs": _row(run, None, None, None),
            "steady_state": {
                "variable": economy.variables,
                "value": [values.get(name, 0.0) for name in economy.variables],
            },
            "parameters": {
                "parameter": parameters,
                "value": [values.get(name, np.nan) for name in parameters],
            },
        }

    def _count(self, cells: float) -> None:
        self.cells += cells
        self.context.require("max_result_cells", self.cells, "cells in the result")

    def _warn_of_constraints(self, run: Run, *tags: str) -> None:
        """Name the tagged equations whose constraints this run does not enforce."""
        equations = run.economy.file.equations
        if lines := [str(e.line) for e in equations if not e.tags.keys().isdisjoint(tags)]:
            detail = Message(
                "In {scenario:quoted} the constraint at line {lines} is not enforced. The tag "
                "`mcp` needs the option `lmmcp`, and `bind` needs `occbin_solver`.",
                scenario=run.name,
                lines=", ".join(lines[:40]),
            )
            self.context.warn("option_ignored", detail)

    def _order(self, run: Run) -> int:
        options, economy = run.options, run.economy
        if economy.linear or economy.discretion:
            return 1
        default = 2 if options.command.name == "stoch_simul" else 1
        if economy.file.linear:  # It is declared linear, but is not.
            options.warn_of_order(default, self.context)
            return 1
        order = self.spec.order or options.count("order", default, 1)
        if order > 1:
            detail = Message(
                "`policy`, `irf` and `moments` are of first order. The results of order {order} "
                "are in the tables that end in `_higher`.",
                order=min(order, 3),
            )
            self.context.warn("first_order_only", detail)
        if order > 3:
            detail = Message("The file asks for order {order}, but 3 is the highest.", order=order)
            self.context.warn("higher_order_skipped", detail)
        return min(order, 3)

    def _perfect_foresight(self, run: Run) -> tuple[dict[str, float], dict[str, Columns]]:
        economy, calibration, options = run.economy, run.calibration, run.options
        line = options.command.line
        options.warn_of_others(["periods", "lmmcp", *_MOOT.split()], self.context)
        if "datafile" in options.command.options or economy.discretion or economy.file.trends:
            raise limits.unsupported(line, "a path with a 'datafile', trends or discretion")
        if calibration.failure:
            raise calibration.failure
        periods = length(options, "periods", 0, economy, self.context)
        bounded = options.flag("lmmcp") or options.count("solve_algo", 0) in (10, 11)
        self._warn_of_constraints(run, "relax", *([] if bounded else ["mcp"]))
        path = self._foresight(economy, complementarity=bounded).path(calibration, periods, line)
        initial = calibration.values if calibration.initial is None else calibration.initial
        values = calibration.values | {name: initial.get(name, 0.0) for name in economy.variables}
        return values, {"paths": path_table("perfect_foresight", economy, path)}

    def _occbin(self, run: Run) -> tuple[dict[str, float], dict[str, Columns]]:
        economy, calibration, options = run.economy, run.calibration, run.options
        line, constraints = options.command.line, list(economy.file.constraints)
        honoured = ["simul_periods", "simul_check_ahead_periods", *_MOOT.split()]
        options.warn_of_others(honoured, self.context)
        self._warn_of_constraints(run, "mcp")
        if not constraints:
            raise limits.syntax_error(line, "'occbin_solver' needs 'occbin_constraints'.")
        periods = length(options, "simul_periods", 100, economy, self.context)
        periods = max([periods, *(dates[-1] for _, dates, _ in calibration.surprises)])
        ahead = length(options, "simul_check_ahead_periods", 200, economy, self.context)
        cells = (periods + ahead) * len(economy.form.variables) * economy.form.width
        limits.require(line, cells, _MOST_OCCBIN_CELLS, "slopes over all periods")
        equilibrium = economy.solve(*economy.start(calibration))
        warn_of_steady_state(economy, equilibrium, self.context)
        calm = np.zeros((periods, len(economy.shocks)))
        shocks = scheduled(calm, economy.shocks, calibration.surprises, line)
        model, means = Occbin(economy, equilibrium, line), shock_levels(economy, calibration.values)
        path, binds = model.path(shocks, ahead)
        start = np.append(equilibrium.steady_state, means)
        paths = [
            path_table(kind, economy, np.vstack([start, np.hstack([levels, means + shocks])]))
            for kind, levels in (("occbin", path), ("occbin_linear", model.linear(shocks)))
        ]
        keys = grid(constraint=constraints, period=list(range(1, periods + 1)))
        numbers = [*equilibrium.constants, *equilibrium.steady_state]
        values = dict(zip(economy.constants + economy.variables, numbers, strict=True))
        return values, {"paths": stack(paths), "regimes": keys | {"binds": binds.T.ravel() * 1}}


def _row(run: Run, order: int | None, pruning: bool | None, loss: float | None) -> Columns:
    command = run.options.command.name or None
    return from_rows([{"command": command, "order": order, "pruning": pruning, "loss": loss}])


def _loss(run: Run, solved: Solved) -> float | None:
    economy, equilibrium = run.economy, solved.equilibrium
    if not economy.discretion:
        return run.calibration.loss
    rows = np.arange(len(economy.variables))
    covariance = second_moments(equilibrium.solution, solved.factor, rows, 0).covariance
    return economy.discretion.loss(equilibrium.constants, equilibrium.steady_state, covariance)
