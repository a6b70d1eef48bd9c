"""Perfect foresight: the nonlinear equations of all periods, solved at once.

Newton's method on the stacked system (Laffargue 1990; Juillard 1996), whose Jacobian is a band, so
that time is linear in the periods. A complementarity condition is the equation min(x - b, f) = 0.
"""

import re
from dataclasses import dataclass

import casadi
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from schemas.errors import ModelError
from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.halving import halve_step
from services.models.dsge.language import limits
from services.models.dsge.language.expressions import read_expression
from services.models.dsge.language.scanner import Scanner
from services.models.dsge.language.syntax import Equation
from services.models.dsge.paths.levels import scheduled, shock_levels
from services.models.dsge.solution.algebra import Routine, Value, column
from services.models.dsge.solution.calibration import Calibration
from services.models.dsge.solution.economy import Economy

_TOLERANCE = 1e-8
_MOST_SLOPES = 10_000_000
_BOUND = re.compile(r"\s*(\w+)\s*([<>])=?(.*)")


@dataclass(frozen=True)
class _Ends:
    """The unknowns and shocks (periods, names), with those before period 1 and after the last."""

    values: Floats
    fixed: Floats
    """The constants, and then the steady state that `steady_state(x)` means."""


class Foresight:
    """The equations of one period, with their slopes on the unknowns at each date."""

    def __init__(self, economy: Economy, *, complementarity: bool) -> None:
        self._economy, graphs = economy, economy.graphs
        rows = economy.dynamic.elements()
        equations = [e for e in economy.file.equations if "static" not in e.tags]
        for row, equation in enumerate(equations):
            if complementarity and "mcp" in equation.tags:
                rows[row] = self._bounded(equation, rows[row])
        residuals = column(rows)
        self._names, self._n = graphs.unknowns + economy.shocks, len(graphs.unknowns)
        places = {name: place for place, name in enumerate(self._names)}
        dates = sorted(graphs.dates_in(residuals), key=lambda dated: places[dated[0]])
        self._places = np.array([places[name] for name, _ in dates], int)
        self._shifts = np.array([shift for _, shift in dates], int)
        self._before = -self._shifts.min(initial=-1)
        jacobian = casadi.jacobian(residuals, graphs.symbols(dates[: sum(self._places < self._n)]))
        self._rows, self._by = (np.array(part, int) for part in jacobian.sparsity().get_triplet())
        inputs = [graphs.symbols(dates), column([graphs.constants, graphs.point])]
        self._routine = Routine(inputs, [residuals, column(jacobian.nonzeros())])
        self._levels = graphs.routine(column([graphs.level(name) for name in self._names]))

    def path(self, calibration: Calibration, periods: int, line: int) -> Floats:
        """The levels (periods from 0, declared variables and then shocks)."""
        limits.require(line, periods * len(self._rows), _MOST_SLOPES, "slopes over all periods")
        economy, before = self._economy, self._before
        constants, point = economy.start(calibration)
        multipliers = np.isin(economy.constants, economy.graphs.multipliers)
        constants[multipliers] = np.nan_to_num(constants[multipliers])
        last = self._levels(constants, point)[0].copy()
        calm = np.tile(last, (before + periods + self._shifts.max(initial=0), 1))
        values, inside = calm.copy(), slice(before, before + periods)
        values[:before] = self._history(calibration, constants, last)
        values[inside] = scheduled(values[inside], self._names, calibration.foreseen, line)
        solved = self._by_homotopy(_Ends(values, np.append(constants, point)), calm, periods, line)
        shown = np.r_[: len(economy.variables), self._n : len(self._names)]
        return solved[before - 1 : before + periods, shown]

    def _history(self, calibration: Calibration, constants: Floats, last: Floats) -> Floats:
        if calibration.history is not None:
            periods, known = range(1 - self._before, 1), calibration.history
            return np.array([[known.get((n, t), 0.0) for n in self._names] for t in periods])
        if calibration.initial is None:
            return last
        economy, initial = self._economy, calibration.initial
        earlier = [initial.get(n, c) for n, c in zip(economy.constants, constants, strict=True)]
        point = np.array([initial.get(name, 0.0) for name in economy.variables])
        first = self._levels(np.array(earlier), point)[0].copy()
        first[self._n :] = shock_levels(economy, initial)
        return first

    def _bounded(self, equation: Equation, residual: Value) -> Value:
        graphs, line = self._economy.graphs, equation.line
        match = _BOUND.fullmatch(equation.tags["mcp"])
        if not match or match[1] not in graphs.variable_names:
            raise limits.syntax_error(line, "the tag 'mcp' must bound a variable, as in 'r > 0'.")
        scanner = Scanner(match[3], [line])
        bound = read_expression(scanner, graphs.file.named("parameter"))
        if scanner.next.kind != "stop":
            raise scanner.unexpected("the end of the bound")
        slack = graphs.symbol(match[1], 0) - graphs.in_motion(line, bound)
        return casadi.if_else(
            slack < residual if match[2] == ">" else slack > residual, slack, residual
        )

    def _by_homotopy(self, ends: _Ends, calm: Floats, periods: int, line: int) -> Floats:
        """If the whole problem is too hard, scale its shocks and its start up from none."""
        reached, stride, guess = 0.0, 1.0, calm
        inside = slice(self._before, self._before + periods), slice(self._n)
        for _ in range(30):
            share = min(reached + stride, 1)
            values = ends.values.copy() if share == 1 else calm + share * (ends.values - calm)
            values[inside] = guess[inside]
            if (solved := self._newton(_Ends(values, ends.fixed), periods)) is None:
                stride /= 2
            elif share == 1:
                return solved
            else:
                reached, stride, guess = share, 1.5 * stride, solved
            if stride < 1e-3:
                break
        raise ModelError(
            f"Line {line}: no perfect-foresight path was found; the search got to {reached:.0%} of "
            "the shocks. Check that the path ends in a steady state, or make the shocks smaller.",
            code="not_converged",
        )

    def _newton(self, ends: _Ends, periods: int) -> Floats | None:
        values, n = ends.values, self._n
        residuals, slopes = self._evaluate(values, ends.fixed, periods)
        for _ in range(50):
            if not np.isfinite(residuals.sum() + slopes.sum()):
                return None
            if (worst := abs(residuals).max()) < 1e-13:
                return values
            try:
                change = splu(self._stacked(slopes)).solve(-residuals.ravel())
            except RuntimeError:  # The Jacobian is singular.
                return None
            step = np.zeros_like(values)
            step[self._before : self._before + periods, :n] = change.reshape(periods, n)
            # The residuals may rise for a while, as they do when a kink is crossed.
            ceiling = 10 * np.linalg.norm(residuals)
            trial = halve_step(
                values,
                step,
                lambda at: self._evaluate(at, ends.fixed, periods),
                lambda trial, ceiling=ceiling: np.linalg.norm(trial.value[0]) < ceiling,  # type: ignore[misc]
                tries=12,
            )
            if not trial:
                return values if worst < _TOLERANCE else None
            values, (residuals, slopes) = trial.point, trial.value
            small = (abs(step) <= 1e-7 * (1 + abs(values))).all()
            if small and abs(residuals).max() < _TOLERANCE:
                return values
        return None

    def _evaluate(self, values: Floats, fixed: Floats, periods: int) -> tuple[Floats, Floats]:
        dated = values[self._before + np.arange(periods)[:, None] + self._shifts, self._places]
        residuals, slopes = np.empty((periods, self._n)), np.empty((periods, len(self._rows)))
        for period, arguments in enumerate(dated):
            residuals[period], slopes[period] = self._routine(arguments, fixed)
        return residuals, slopes

    def _stacked(self, slopes: Floats) -> sparse.csc_array:
        periods, n = np.arange(len(slopes))[:, None], self._n
        dates = periods + self._shifts[self._by]
        inside = (dates >= 0) & (dates < len(slopes))
        cells = (periods * n + self._rows)[inside], (dates * n + self._places[self._by])[inside]
        return sparse.csc_array((slopes[inside], cells), shape=(len(slopes) * n,) * 2)
