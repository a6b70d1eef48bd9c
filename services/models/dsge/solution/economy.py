"""A model that is differentiated once, and can then be solved at any parameters."""

from dataclasses import dataclass
from functools import cached_property

import casadi
import numpy as np

from schemas.errors import ModelError
from schemas.names import listing, quoted
from services.models.core.numerics.arrays import Floats, Mask
from services.models.dsge.language.syntax import ModelFile
from services.models.dsge.solution import given, steady
from services.models.dsge.solution.algebra import Routine, Value, column
from services.models.dsge.solution.calibration import Calibration
from services.models.dsge.solution.discretion import Discretion
from services.models.dsge.solution.first_order import FirstOrderForm
from services.models.dsge.solution.perturbation import Solution, Solver, UnsolvedError
from services.models.dsge.solution.ramsey import Ramsey
from services.models.dsge.solution.symbolic import Graphs

_GIVEN_TOLERANCE = 1e-5  # Dynare's, for the residuals of `steady_state_model`.
_BALANCED = 1e-4  # Doubling a trend may multiply those residuals a few times.
_EXACT = 1e-14
_NEGLIGIBLE = 1e-11  # A steady state this small is 0 but for rounding.


@dataclass(slots=True)
class Equilibrium:
    """The steady state of the declared variables, the constants after it, and the rule round it."""

    steady_state: Floats
    constants: Floats
    solution: Solution


class Economy:
    """The equations of a file. `constants` names its parameters and helpers.

    Among them are the steady states of a planner's multipliers, and of shocks that have one.
    """

    def __init__(self, file: ModelFile) -> None:
        self.file, self.graphs = file, Graphs(file)
        self.variables, self.shocks = file.named("variable"), file.named("shock")
        self.constants = self.graphs.constant_names
        self._code = given.steady_state_code(file, self.constants)
        self.steady_state_given = bool(self._code or file.steady_state_model)
        self.dynamic = self.graphs.dynamic(file.equations)
        """Each equation's residual, in the dated symbols of `graphs`."""
        self._ramsey = Ramsey(self.graphs, self.dynamic) if self.graphs.multipliers else None
        if self._ramsey:
            self.dynamic = column([self.dynamic, self._ramsey.conditions])
        self.discretion = Discretion(self.graphs) if file.discretion else None
        entries, slopes, fixed = self.graphs.derivatives(self.dynamic)
        self.linear = file.linear and fixed
        used = dict.fromkeys(dated for _, dated in entries)
        line = file.equations[0].line
        self.form = form = FirstOrderForm(self.graphs.unknowns, self.shocks, used, line)
        self._solver = Solver(len(form.variables), form.states, form.forward)
        self._jacobian = form.blank_jacobian()
        columns = [form.column(dated) for _, dated in entries]
        kept = [entry for entry, place in enumerate(columns) if place is not None]
        self._cells = np.array([entries[i][0] * form.width + (columns[i] or 0) for i in kept], int)
        self._linearize, self._needed = self._compose(column([slopes[i] for i in kept]))

    def start(self, calibration: Calibration) -> tuple[Floats, Floats]:
        """The constants and the guesses of a calibration, which must hold all that is needed."""
        constants = calibration.vector(self.constants, np.nan)
        if not self._code:
            self._require_values(constants)
        return constants, calibration.vector(self.variables, 0)

    def settle(self, constants: Floats, guesses: Floats) -> tuple[Floats, Floats]:
        """The constants once the steady state has set some, and that steady state."""
        _, _, point, after, _, _ = self._at_steady_state(constants, guesses, rough=True)
        return after.copy(), point.copy()

    def solve(self, constants: Floats, guesses: Floats, *, rough: bool = True) -> Equilibrium:
        """Find the steady state and the rule.

        Guesses that are not `rough` get one quick try, and the solution may lack its roots.
        """
        _, _, point, after, slopes, magnitudes = self._at_steady_state(constants, guesses, rough)
        if rough and self.file.trends:
            self._require_balanced_growth(after, point.copy())
        self._jacobian.put(self._cells, slopes)
        if self.discretion:
            solution = self.discretion.solve(self.form, self._jacobian, after, point)
        else:
            solution = self._solver.solve(self._jacobian, magnitudes.copy(), with_roots=rough)
        return Equilibrium(point.copy(), after.copy(), solution)

    def leaves_residuals(self, constants: Floats, point: Floats) -> bool:
        """Whether a given steady state fails the equations, as `steady(nocheck)` allows."""
        return self.steady_state_given and bool(self._linearize(constants, point)[0][0])

    def free_variables(self, equilibrium: Equilibrium) -> list[str]:
        """Those that the static equations leave free, beyond what the unit roots explain."""
        if self.steady_state_given or self.file.planner or not self.graphs.static_differs:
            return []
        point, roots = equilibrium.steady_state, equilibrium.solution.roots
        null = steady.free_directions(self._system(equilibrium.constants), point)
        at_one = np.hypot(roots.real - roots.scale, roots.imaginary) < 1e-5 * roots.scale
        if null.shape[1] <= at_one.sum():
            return []
        return [self.variables[i] for i in np.flatnonzero(abs(null).max(axis=1) > 1e-8)]

    def _require_values(self, constants: Floats) -> None:
        if lacking := np.flatnonzero(self._needed & ~np.isfinite(constants)).tolist():
            raise ModelError(
                f"The model uses {listing(self.constants[i] for i in lacking)} without a finite "
                "value. Assign one before the model is solved, or give it in `parameters`. If a "
                "_steadystate.m file computes it, send that file in `files`.",
                code="invalid_parameter",
            )

    def _at_steady_state(self, constants: Floats, guesses: Floats, rough: bool) -> list[Floats]:
        """The outputs of `_linearize` there."""
        if self._ramsey:
            conditional = self._given if self.steady_state_given else None
            constants, guesses = self._ramsey.steady_state(constants, guesses, conditional)
        elif self._code:
            constants, guesses = self._given(constants, guesses)
        elif self.discretion and not self.steady_state_given:
            guesses = np.zeros(len(guesses))
        if self._code and rough:
            self._require_values(constants)
        found = self._linearize(constants, guesses)
        accepted = self.file.unchecked and self.steady_state_given and np.isfinite(found[2]).all()
        if not found[0][0] or accepted:
            return found
        if self._ramsey and not self.steady_state_given:  # Its search has its own tolerance.
            return found
        return self._linearize(constants, self._root(constants, guesses, rough=rough))

    def _given(self, constants: Floats, guesses: Floats) -> tuple[Floats, Floats]:
        if self._code:
            return self._code(constants, guesses)
        _, _, point, after, _, _ = self._linearize(constants, guesses)
        return after.copy(), point.copy()

    def in_logs(self, equilibrium: Equilibrium) -> Solution:
        """The rule for deviations in logs."""
        levels = equilibrium.steady_state
        if not levels.min() > 0:
            names = listing(self.variables[i] for i in np.flatnonzero(levels <= 0))
            detail = f"`loglinear` needs a positive steady state, which is lacking for {names}."
            raise ModelError(detail, code="invalid_parameter")
        return equilibrium.solution.rescaled(np.append(levels, 1.0)[self._origins])

    def _require_balanced_growth(self, constants: Floats, point: Floats) -> None:
        """The steady state must hold at any level of each trend, or the trend has not cancelled."""
        equations = [equation for equation in self.file.equations if "dynamic" not in equation.tags]
        for trend in self.file.trends:
            raised = constants + (np.array(self.constants) == trend)
            for row in np.flatnonzero(~(abs(self._static(raised, point)[0]) <= _BALANCED)):
                detail = (
                    f"The trend {quoted(trend)} does not cancel from the equation at "
                    f"{equations[row].label}. Check the deflators of its variables."
                )
                raise UnsolvedError("no_steady_state", detail)

    @cached_property
    def _origins(self) -> list[int]:
        """The declared variable behind each of the system's; -1 where it is a shock."""
        places = {name: place for place, name in enumerate(self.variables)}
        return [places.get(name, -1) for name, _ in self.form.variables]

    def _compose(self, slopes: Value) -> tuple[Routine, Mask]:
        """All that a solution needs as one routine, and the constants on which it depends."""
        graphs = self.graphs
        inputs = [graphs.constants, graphs.point]
        residuals, left = graphs.residuals()
        # Rounding alone puts the sides of an equation in billions further apart than a tolerance.
        residuals /= casadi.fmax(1, 1e-6 * casadi.fabs(left))
        after, point = inputs if self._code else graphs.steady_state_model()
        residuals, slopes = casadi.Function("at", inputs, [residuals, slopes])(after, point)
        tolerance = _GIVEN_TOLERANCE if self.steady_state_given else _EXACT
        misses = residuals.numel() - casadi.sum1(casadi.fabs(residuals) <= tolerance)
        sizes = [1.0 if self.linear else _magnitude(level) for level in point.elements()] + [1.0]
        magnitudes = column([sizes[origin] for origin in self._origins])
        needed = casadi.which_depends(
            column([residuals, slopes, point]), graphs.constants, 1, False
        )
        outputs = [misses, residuals, point, after, slopes, magnitudes]
        return Routine(inputs, outputs), np.array(needed, bool) & ~np.isin(
            self.constants, graphs.multipliers
        )

    @cached_property
    def _static(self) -> Routine:
        graphs = self.graphs
        residuals, _ = graphs.residuals()
        by_rows = casadi.jacobian(residuals, graphs.point).T
        return Routine([graphs.constants, graphs.point], [residuals, by_rows])

    def _system(self, constants: Floats) -> steady.System:
        def system(point: Floats) -> tuple[Floats, Floats]:
            residuals, jacobian = self._static(constants, point)
            return residuals.copy(), jacobian.reshape(len(point), -1).copy()

        return system

    def _root(self, constants: Floats, guesses: Floats, *, rough: bool) -> Floats:
        if self.steady_state_given:
            origin = given.steady_state_file(self.file) or "steady_state_model"
            raise self._no_steady_state(constants, guesses, f"{origin} is no solution")
        if self.discretion:
            raise self._no_steady_state(constants, guesses, "Under discretion it must be 0")
        system = self._system(constants)
        lagged = np.isin(np.arange(len(guesses)), self.form.states)
        priority = np.lexsort((guesses == 0, ~lagged))
        find = steady.search if rough and not self.linear else steady.newton
        if (root := find(system, guesses, priority)) is None:
            cause = "None was found from the guesses in initval, at which the equations fail"
            raise self._no_steady_state(constants, guesses, cause)
        noise = (abs(root) < _EXACT) & (abs(system(root * (abs(root) >= _EXACT))[0]).max() < 1e-10)
        return np.where(noise, 0.0, root)

    def _no_steady_state(self, constants: Floats, guesses: Floats, cause: str) -> UnsolvedError:
        residuals = self._linearize(constants, guesses)[1]
        equations = [equation for equation in self.file.equations if "dynamic" not in equation.tags]
        sizes = np.nan_to_num(abs(residuals), nan=np.inf)
        worst = [i for i in np.argsort(-sizes, kind="stable")[:5] if sizes[i] > 1e-9]
        listed = ", ".join(f"{equations[i].label}: {residuals[i]:.3g}" for i in worst)
        detail = f"No steady state. {cause}. The largest residuals are in {listed}."
        return UnsolvedError("no_steady_state", detail)


def _magnitude(level: Value) -> Value:
    """A variable's rough size. A level near 0, as of a balance, says little of how far it moves."""
    size = casadi.fabs(level)
    return casadi.if_else(size > _NEGLIGIBLE, casadi.fmax(size, 0.01), 1)
