"""A file's equations as CasADi graphs, for exact derivatives without any generated code."""

from collections.abc import Callable, Sequence
from functools import cached_property

import casadi

from services.models.core.numerics.arrays import Floats
from services.models.dsge.language.expressions import Expression, Reference
from services.models.dsge.language.syntax import Equation, ModelFile
from services.models.dsge.solution.algebra import Routine, Value, column, evaluate
from services.models.dsge.solution.first_order import Dated


class Graphs:
    """The model in two vectors of symbols: the `constants`, and a `point` of the variables.

    The dynamic equations have a further symbol for each name at each date.
    """

    def __init__(self, file: ModelFile) -> None:
        self.file = file
        self.variable_names = file.named("variable")
        constrained = sum("static" not in equation.tags for equation in file.equations)
        committed = bool(file.planner) and not file.discretion
        self.multipliers = [f"MULT_{j + 1}" for j in range(constrained * committed)]
        self.unknowns = [*self.variable_names, *file.expectations, *self.multipliers]
        """The declared variables, and those that expectations and a planner add."""
        self.constant_names = file.named("parameter", "helper")
        self.constant_names += [*file.shifted_shocks, *self.multipliers]
        self.point = casadi.SX.sym("point", len(self.variable_names))
        self.constants = casadi.SX.sym("constant", len(self.constant_names))
        self._symbols: dict[str, Value] = dict.fromkeys(file.named("shock"), 0.0)
        self._symbols |= zip(self.variable_names, self.point.elements(), strict=True)
        self._symbols |= zip(self.constant_names, self.constants.elements(), strict=True)
        self._static = dict(self._symbols)
        self._dated: dict[Dated, Value] = {}
        self._dates: dict[int, Dated] = {}
        self._moving: dict[str, Value] = {}
        self._kinks: list[tuple[int, Value, Value]] = []
        self.static_differs = any("static" in equation.tags for equation in file.equations)
        """Whether the static equations are more than the dynamic ones at rest."""
        for name, local in file.locals.items():
            self._static[name] = evaluate(local.value, self._static_value)
            self._moving[name] = self.in_motion(local.line, local.value)

    def residuals(self) -> tuple[Value, Value]:
        """Each static equation's left side less its right, and the left side alone."""
        equations = [equation for equation in self.file.equations if "dynamic" not in equation.tags]
        left = column([evaluate(equation.left, self._static_value) for equation in equations])
        return left - column([evaluate(e.right, self._static_value) for e in equations]), left

    def steady_state_model(self) -> tuple[Value, Value]:
        """The constants and the point once that block has set some of them."""
        known = dict(self._symbols)
        for line in self.file.steady_state_model:
            known[line.name] = evaluate(line.value, lambda reference: known[reference.name])
        constants = column([known[name] for name in self.constant_names])
        return constants, column([known[name] for name in self.variable_names])

    def dynamic(self, equations: Sequence[Equation]) -> Value:
        """The residuals of some equations, and then of those that define the expectations."""
        rows = [
            self.in_motion(e.line, e.left) - self.in_motion(e.line, e.right)
            for e in equations
            if "static" not in e.tags
        ]
        for name, lag in self.file.expectations.items():
            rows.append(self.symbol(name, 0) - self.shifted(self._moving[name], lag))
        return column(rows)

    def in_motion(self, line: int, expression: Expression) -> Value:
        """An expression in dated symbols."""
        kinks: list[tuple[Value, Value]] = []
        value = evaluate(expression, self._moving_value, kinks=kinks)
        self._kinks += [(line, a, b) for a, b in kinks]
        return value

    def symbol(self, name: str, shift: int) -> Value:
        """A variable or a shock, some periods ahead."""
        if (name, shift) not in self._dated:
            symbol = self._dated[name, shift] = casadi.SX.sym("dated")
            self._dates[symbol.element_hash()] = name, shift
        return self._dated[name, shift]

    def dates_in(self, value: Value) -> list[Dated]:
        """The dated names on which a graph depends."""
        found = (symbol.element_hash() for symbol in casadi.symvar(casadi.SX(value)))
        return [self._dates[key] for key in found if key in self._dates]

    def symbols(self, dates: Sequence[Dated]) -> Value:
        """Some dated names as a vector."""
        return column([self.symbol(*dated) for dated in dates])

    def shifted(self, value: Value, periods: int) -> Value:
        """A graph with all its dates moved."""
        return self._replaced(value, lambda name, shift: self.symbol(name, shift + periods))

    def at_rest(self, value: Value) -> Value:
        """A graph with every date at the steady state."""
        return self._replaced(value, lambda name, _: self._static[name])

    def level(self, name: str) -> Value:
        """The steady state of any name."""
        return self._static[name]

    def define(self, name: str, value: Value) -> None:
        """Give an auxiliary variable the steady state of the graph that it stands for."""
        self._static[name] = self.at_rest(value)

    def derivatives(self, residuals: Value) -> tuple[list[tuple[int, Dated]], Value, bool]:
        """The Jacobian's entries, their values at the point, and whether it is constant.

        An entry is an equation's number and a dated name whose derivative is not 0.
        """
        names = list(self._dated)
        symbols = self.symbols(names)
        jacobian = casadi.jacobian(residuals, symbols)
        rows, columns = jacobian.sparsity().get_triplet()
        values = column(jacobian.nonzeros())
        places = [(row, names[place]) for row, place in zip(rows, columns, strict=True)]
        return places, self.at_rest(values), not casadi.depends_on(values, symbols)

    def routine(self, *values: Value) -> Routine:
        """Graphs without dates, as a function of the constants and the point."""
        return Routine([self.constants, self.point], values)

    def lines_with_ties(self, constants: Floats, point: Floats) -> list[int]:
        """The lines at which a `max` or a `min` of variables is at its kink."""
        lines, routine = self._ties
        first, second = routine(constants, point)
        tied = abs(first - second) <= 1e-12 * (1 + abs(first))
        return sorted({line for line, is_tied in zip(lines, tied, strict=True) if is_tied})

    @cached_property
    def _ties(self) -> tuple[list[int], Routine]:
        kinks = [kink for kink in self._kinks if self.dates_in(column(kink[1:]))]
        sides = (self.at_rest(column([kink[side] for kink in kinks])) for side in (1, 2))
        return [kink[0] for kink in kinks], self.routine(*sides)

    def _replaced(self, value: Value, new: Callable[[str, int], Value]) -> Value:
        dates = self.dates_in(value)
        others = column([new(*dated) for dated in dates])
        return casadi.substitute(casadi.SX(value), self.symbols(dates), others) if dates else value

    def _static_value(self, reference: Reference) -> Value:
        return self._static[reference.name]

    def _moving_value(self, reference: Reference) -> Value:
        file, name = self.file, reference.name
        self.static_differs |= reference.steady
        if reference.steady:
            return self._static[name]
        if name in file.locals and name not in file.expectations:
            return self._moving[name]
        if file.kinds.get(name) in ("parameter", "helper"):
            return self._static[name]
        return self.symbol(name, reference.shift - (name in file.predetermined))
