"""A file's equations as CasADi graphs, for exact derivatives without any generated code."""

from collections.abc import Callable

import casadi

from services.models.dsge.language.expressions import Reference
from services.models.dsge.language.syntax import ModelFile
from services.models.dsge.solution.algebra import Value, column, evaluate
from services.models.dsge.solution.first_order import Dated


class Graphs:
    """The model in two vectors of symbols: the `constants`, and a `point` of the variables."""

    def __init__(self, file: ModelFile) -> None:
        self._file = file
        self.variable_names = file.named("variable")
        self.constant_names = file.named("parameter", "helper")
        self.point = casadi.SX.sym("point", len(self.variable_names))
        self.constants = casadi.SX.sym("constant", len(self.constant_names))
        self._symbols: dict[str, Value] = dict.fromkeys(file.named("shock"), 0.0)
        self._symbols |= zip(self.variable_names, self.point.elements(), strict=True)
        self._symbols |= zip(self.constant_names, self.constants.elements(), strict=True)
        self._static = dict(self._symbols)
        for name, local in file.locals.items():
            self._static[name] = evaluate(local.value, self._at_rest)

    def residuals(self) -> tuple[Value, Value]:
        """Each static equation's left side less its right, and the left side alone."""
        return self._sides("dynamic", self._at_rest)

    def steady_state_model(self) -> tuple[Value, Value]:
        """The constants and the point once that block has set some of them."""
        known = dict(self._symbols)
        for line in self._file.steady_state_model:
            known[line.name] = evaluate(line.value, lambda reference: known[reference.name])
        constants = column([known[name] for name in self.constant_names])
        return constants, column([known[name] for name in self.variable_names])

    def derivatives(self) -> tuple[list[tuple[int, Dated]], Value, bool]:
        """The Jacobian's entries, their values at the point, and whether it is constant.

        An entry is an equation's number and a dated name whose derivative is not 0.
        """
        dated: dict[Dated, Value] = {}
        residuals, _ = self._sides("static", self._in_motion(dated))
        names, symbols = list(dated), column(list(dated.values()))
        jacobian = casadi.jacobian(residuals, symbols)
        rows, columns = jacobian.sparsity().get_triplet()
        values = column(jacobian.nonzeros())
        at_rest = casadi.substitute(values, symbols, column([self._symbols[n] for n, _ in names]))
        places = [(row, names[place]) for row, place in zip(rows, columns, strict=True)]
        return places, at_rest, not casadi.depends_on(values, symbols)

    def _at_rest(self, reference: Reference) -> Value:
        return self._static[reference.name]

    def _in_motion(self, dated: dict[Dated, Value]) -> Callable[[Reference], Value]:
        """A look-up that makes, in `dated`, a symbol for each variable and shock at each date."""
        file = self._file
        moving: dict[str, Value] = {}

        def look_up(reference: Reference) -> Value:
            name = reference.name
            if name in file.locals and not reference.steady:
                return moving[name]
            if reference.steady or file.kinds[name] in ("parameter", "helper"):
                return self._static[name]
            key = name, reference.shift - (name in file.predetermined)
            if key not in dated:
                dated[key] = casadi.SX.sym("dated")
            return dated[key]

        for name, local in file.locals.items():
            moving[name] = evaluate(local.value, look_up)
        return look_up

    def _sides(self, without: str, look_up: Callable[[Reference], Value]) -> tuple[Value, Value]:
        equations = [equation for equation in self._file.equations if without not in equation.tags]
        left = column([evaluate(equation.left, look_up) for equation in equations])
        return left - column([evaluate(equation.right, look_up) for equation in equations]), left
