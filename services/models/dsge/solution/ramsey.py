"""Optimal policy under commitment.

The planner maximizes the sum of b^t [U_t + m_t' f_t], where f are the model's equations and m their
multipliers. The condition for a variable x is

    sum over s of b^(-s) [d(U + m'f) / dx(s)], moved s periods back,  =  0.

Its steady state is that of the timeless perspective (Woodford 2003, chapter 7).
"""

import casadi
import numpy as np
from scipy import optimize

from services.models.core.numerics.arrays import Floats
from services.models.dsge.language.syntax import DISCOUNT
from services.models.dsge.solution import steady
from services.models.dsge.solution.algebra import Value, column
from services.models.dsge.solution.given import Given
from services.models.dsge.solution.perturbation import UnsolvedError
from services.models.dsge.solution.symbolic import Graphs

_TOLERANCE = 1e-7


class Ramsey:
    """The planner's first-order `conditions`, and the steady state that they imply."""

    def __init__(self, graphs: Graphs, equations: Value) -> None:
        objective, names = graphs.file.objective, graphs.variable_names
        assert objective
        multipliers = graphs.symbols([(name, 0) for name in graphs.multipliers])
        lagrangian = graphs.in_motion(objective.line, objective.value)
        lagrangian += casadi.dot(multipliers, equations)
        self.conditions = column([0.0] * len(names))
        for shift in sorted({shift for _, shift in graphs.dates_in(lagrangian)}):
            slopes = casadi.gradient(lagrangian, graphs.symbols([(name, shift) for name in names]))
            self.conditions += graphs.level(DISCOUNT) ** -shift * graphs.shifted(slopes, -shift)
        static = column([graphs.residuals()[0], graphs.at_rest(self.conditions)])
        unknowns = column([graphs.point, *map(graphs.level, graphs.multipliers)])
        self._static = graphs.routine(static, casadi.jacobian(static, unknowns).T)
        self._n, self._m = len(names), len(graphs.multipliers)
        self._instruments = [names.index(name) for name in graphs.file.instruments]

    def steady_state(
        self, constants: Floats, guesses: Floats, given: Given | None
    ) -> tuple[Floats, Floats]:
        """The constants, which end with the multipliers, and the variables."""
        if given:
            return self._over_instruments(constants, guesses, given)
        fallback = np.where(guesses == 0, 0.5, guesses)
        for point in (guesses, fallback):
            start = np.append(point, np.nan_to_num(self._best_multipliers(constants, point)[0]))
            root = steady.search(lambda x: self._system(constants, x), start, np.arange(len(start)))
            if root is not None:
                return np.append(constants[: -self._m], root[self._n :]), root[: self._n]
        raise _not_found()

    def _system(self, constants: Floats, unknowns: Floats) -> tuple[Floats, Floats]:
        point, multipliers = np.split(unknowns, [self._n])
        residuals, jacobian = self._static(np.append(constants[: -self._m], multipliers), point)
        return residuals.copy(), jacobian.reshape(len(unknowns), -1).copy()

    def _best_multipliers(self, constants: Floats, point: Floats) -> tuple[Floats, Floats]:
        """The conditions are linear in the multipliers: least squares, and what it leaves."""
        residuals, jacobian = self._system(constants, np.append(point, np.zeros(self._m)))
        level, slopes = residuals[self._m :], jacobian[self._m :, self._n :]
        if not np.isfinite(level.sum() + slopes.sum()):
            return np.full(self._m, np.nan), np.full(self._n, np.nan)
        multipliers = np.linalg.lstsq(slopes, -level)[0].astype(float)
        return multipliers, (level + slopes @ multipliers) / max(abs(level).max(), 1e-3)

    def _over_instruments(
        self, constants: Floats, guesses: Floats, given: Given
    ) -> tuple[Floats, Floats]:
        def at(instruments: Floats) -> tuple[Floats, Floats]:
            point = guesses.copy()
            point[self._instruments] = instruments
            return given(constants, point)

        def left(instruments: Floats) -> Floats:
            try:
                return self._best_multipliers(*at(instruments))[1]
            except UnsolvedError:
                return np.full(self._n, np.nan)

        best = guesses[self._instruments]
        if len(best) and abs(left(best)).max() > 1e-13:
            try:
                best = optimize.least_squares(left, best, xtol=1e-15, ftol=1e-15, gtol=None).x
            except (ValueError, np.linalg.LinAlgError):  # A slope is not finite.
                raise _not_found() from None
        after, point = at(best)
        multipliers, residuals = self._best_multipliers(after, point)
        if not abs(residuals).max() < _TOLERANCE:
            raise _not_found()
        return np.append(after[: -self._m], multipliers), point


def _not_found() -> UnsolvedError:
    detail = (
        "No steady state. The planner's conditions could not be met from the guesses in initval. "
        "Give closer ones, above all for the instruments."
    )
    return UnsolvedError("no_steady_state", detail)
