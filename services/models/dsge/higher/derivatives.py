"""The model with leads of one period only, and its derivatives up to the third."""

from collections.abc import Iterator
from dataclasses import dataclass

import casadi
import numpy as np

from services.models.core.numerics.arrays import Floats, Integers
from services.models.dsge.solution.algebra import Value, column
from services.models.dsge.solution.economy import Economy, Equilibrium
from services.models.dsge.solution.first_order import FirstOrderForm
from services.models.dsge.solution.symbolic import Graphs

_MOST_CELLS = 30_000_000  # In the derivatives of all equations.
_DEEPEST = 200


class OutOfReachError(Exception):
    """Results of a higher order cannot be given. The argument is a word for the cause."""


@dataclass(frozen=True)
class Curvature:
    """One equation's derivatives, in those columns of [C B A D] in which it is not linear."""

    row: int
    columns: Integers
    second: Floats
    third: Floats | None


class Derivatives:
    """A future shock, and each nonlinear term with a long lead, gets a variable of its own."""

    def __init__(self, economy: Economy, order: int) -> None:
        graphs = economy.graphs
        leads = _Leads(graphs, economy.shocks)
        rows = [leads.shortened(row, 0) for row in economy.dynamic.elements()]
        residuals = column(rows + leads.definitions)
        self._entries, slopes, _ = graphs.derivatives(residuals)
        dates = list(dict.fromkeys(dated for _, dated in self._entries))
        line = economy.file.equations[0].line
        self.form = FirstOrderForm(graphs.unknowns + leads.names, economy.shocks, dates, line)
        columns, symbols = (
            np.array([self.form.column(d) for d in dates], int),
            graphs.symbols(dates),
        )
        # Each round differentiates only the derivatives that are not 0, and notes their indices.
        indices, values = np.arange(residuals.numel())[:, None], residuals
        rounds, outputs = [], []
        for _ in range(order):
            jacobian = casadi.jacobian(values, symbols)
            earlier, by = (np.array(part, int) for part in jacobian.sparsity().get_triplet())
            indices = np.column_stack([indices[earlier], columns[by]])
            values = column(jacobian.nonzeros())
            rounds.append(indices)
            outputs.append(values)
        self._routine = graphs.routine(slopes, *map(graphs.at_rest, outputs[1:]))
        self._layouts = list(_layouts(rounds[1:]))

    def at(self, equilibrium: Equilibrium) -> tuple[Floats, list[Curvature]]:
        """The Jacobian, and the higher derivatives of each equation that has some."""
        slopes, *higher = self._routine(equilibrium.constants, equilibrium.steady_state)
        curvatures = []
        for row, columns, places in self._layouts:
            tensors = []
            for (own, cells), values in zip(places, higher, strict=True):
                tensors.append(np.zeros((len(columns),) * len(cells)))
                tensors[-1][tuple(cells)] = values[own]
            curvatures.append(Curvature(row, columns, tensors[0], (*tensors, None)[1]))
        return self.form.jacobian(self._entries, slopes), curvatures


def _layouts(
    rounds: list[Integers],
) -> Iterator[tuple[int, Integers, list[tuple[Integers, Integers]]]]:
    """Each nonlinear equation's columns, and at each order its derivatives and their cells."""
    second, size = rounds[0], 0
    for row in np.unique(second[:, 0]):
        columns = np.unique(second[second[:, 0] == row, 1:])
        if (size := size + len(columns) ** (len(rounds) + 1)) > _MOST_CELLS:
            raise OutOfReachError("large")
        places = []
        for indices in rounds:
            own = np.flatnonzero(indices[:, 0] == row)
            places.append((own, np.searchsorted(columns, indices[own, 1:]).T))
        yield row, columns, places


class _Leads:
    """E_t f(x(+2)) is E_t a(+1) with a = E_t f(x(+1)), which is not f of an expectation.

    Sums, and factors that are known by the next period, stay outside the new variable.
    """

    def __init__(self, graphs: Graphs, shocks: list[str]) -> None:
        self._graphs, self._shocks = graphs, set(shocks)
        self.names: list[str] = []
        self.definitions: list[Value] = []

    def shortened(self, term: Value, depth: int) -> Value:
        if not self._is_long(term):
            return term
        if depth < _DEEPEST and term.n_dep():
            parts = [term.dep(i) for i in range(term.n_dep())]
            long = [self._is_long(part) for part in parts]
            linear = {
                casadi.OP_ADD: True,
                casadi.OP_SUB: True,
                casadi.OP_NEG: True,
                casadi.OP_MUL: not all(long),
                casadi.OP_DIV: not long[-1],
            }
            if linear.get(term.op()):
                new = [self.shortened(part, depth + 1) for part in parts]
                return (casadi.SX.binary if new[1:] else casadi.SX.unary)(term.op(), *new)
        name = f"lead {len(self.names)}"
        if len(self.names) > _DEEPEST:
            raise OutOfReachError("large")
        self.names.append(name)
        place, earlier = len(self.definitions), self._graphs.shifted(term, -1)
        self._graphs.define(name, earlier)
        self.definitions.append(0.0)
        self.definitions[place] = self._graphs.symbol(name, 0) - self.shortened(earlier, depth + 1)
        return self._graphs.symbol(name, 1)

    def _is_long(self, term: Value) -> bool:
        dates = self._graphs.dates_in(term)
        return any(shift + (name in self._shocks) > 1 for name, shift in dates)
