"""Occasionally binding constraints, by a piecewise linear solution.

Each regime is C s_(t-1) + B x_t + A f_(t+1) + D e_t + c = 0 round one steady state. Given a guess
of the regimes, the rule is worked back from the last period in which a constraint binds, and the
path that it gives makes the next guess (Guerrieri and Iacoviello 2015, Journal of Monetary
Economics 70).
"""

from itertools import product

import numpy as np

from schemas.errors import ModelError
from services.models.core.numerics.arrays import Floats, Mask
from services.models.dsge.solution.algebra import Routine, column
from services.models.dsge.solution.economy import Economy, Equilibrium
from services.models.dsge.solution.first_order import FirstOrderForm
from services.models.dsge.solution.perturbation import Solver

_MOST_GUESSES = 100


class Occbin:
    """The regimes of a model, linearized at an equilibrium."""

    def __init__(self, economy: Economy, equilibrium: Equilibrium, line: int) -> None:
        file, graphs, self._line = economy.file, economy.graphs, line
        at, names = (equilibrium.constants, equilibrium.steady_state), list(file.constraints)
        linearized = {}
        for regime in product((False, True), repeat=len(names)):
            binding = {name for name, binds in zip(names, regime, strict=True) if binds}
            equations = file.equations + file.binding_equations
            residuals = graphs.dynamic([e for e in equations if e.holds_when(binding)])
            entries, slopes, _ = graphs.derivatives(residuals)
            linearized[regime] = entries, graphs.routine(slopes, graphs.at_rest(residuals))(*at)
        used = dict.fromkeys(dated for entries, _ in linearized.values() for _, dated in entries)
        self._form = form = FirstOrderForm(graphs.unknowns, economy.shocks, used, line)
        n, self._levels = len(form.variables), equilibrium.steady_state
        self._regimes = {
            regime: (form.jacobian(entries, slopes), np.pad(gaps, (0, n - len(gaps))) * any(regime))
            for regime, (entries, (slopes, gaps)) in linearized.items()
        }
        sizes = np.ones(n)
        sizes[: len(self._levels)] = equilibrium.solution.magnitudes[: len(self._levels)]
        relaxed = self._regimes[(False,) * len(names)][0]
        self._relaxed = Solver(n, form.states, form.forward).solve(relaxed, sizes)
        switches = []
        for constraint in file.constraints.values():
            binds = graphs.in_motion(constraint.line, constraint.bind)
            relax = constraint.relax
            switches += [binds, graphs.in_motion(constraint.line, relax) if relax else 1 - binds]
        today = graphs.symbols([(name, 0) for name in economy.variables])
        if any(name not in economy.variables or t for name, t in graphs.dates_in(column(switches))):
            raise ModelError(
                f"Line {line}: a constraint may use only today's variables.", code="unsupported"
            )
        inputs = [today, column([graphs.constants, graphs.point])]
        self._switches, self._fixed = Routine(inputs, [column(switches)]), np.concatenate(at)
        self._n_constraints = len(names)

    def linear(self, shocks: Floats) -> Floats:
        """The levels (periods, variables) if no constraint ever bound."""
        path = self._relaxed.simulate(np.zeros((len(self._form.states), 1)), shocks[:, :, None])
        return np.asarray(self._levels + path[:, : len(self._levels), 0])

    def path(self, shocks: Floats, ahead: int) -> tuple[Floats, Mask]:
        """The levels, and which constraints bind in each period. Every shock is a surprise."""
        starts = sorted({0, *np.flatnonzero(shocks.any(axis=1)).tolist()})
        state, guess = np.zeros(len(self._form.states)), np.zeros((0, self._n_constraints), bool)
        paths, regimes = [], []
        for start, end in zip(starts, [*starts[1:], len(shocks)], strict=True):
            guess = np.pad(guess, ((0, max(end - start + ahead - len(guess), 0)), (0, 0)))
            path, guess = self._verified(state, shocks[start], guess, start + 1)
            paths.append(path[: end - start, : len(self._levels)])
            regimes.append(guess[: end - start])
            state, guess = path[end - start - 1, self._form.states], guess[end - start :]
        return self._levels + np.vstack(paths), np.vstack(regimes)

    def _verified(
        self, state: Floats, shock: Floats, guess: Mask, period: int
    ) -> tuple[Floats, Mask]:
        tried: set[bytes] = set()
        while guess.tobytes() not in tried and len(tried) < _MOST_GUESSES:
            tried.add(guess.tobytes())
            try:
                path = self._under(guess, state, shock)
            except np.linalg.LinAlgError:
                break
            levels = self._levels + path[:, : len(self._levels)]
            met = np.array([self._switches(row, self._fixed)[0] != 0 for row in levels])
            new = np.where(guess, ~met[:, 1::2], met[:, ::2])
            if (new == guess).all() and not guess[-1].any() and np.isfinite(path).all():
                return path, guess
            guess = new
        raise ModelError(
            f"Line {self._line}: after the surprise of period {period}, no sequence of regimes "
            "was found that confirms itself and ends relaxed. Make the shock smaller, or raise "
            "simul_check_ahead_periods.",
            code="not_converged",
        )

    def _under(self, guess: Mask, state: Floats, shock: Floats) -> Floats:
        """The deviations if the regimes are those guessed: x_t = P_t s_(t-1) + Q_t e_t + d_t."""
        form, ns, n = self._form, len(state), len(self._form.variables)
        relaxed = np.column_stack([self._relaxed.transition, self._relaxed.impact, np.zeros(n)])
        rules = [relaxed] * (len(guess) + 1)
        for t in reversed(range(np.flatnonzero(guess.any(axis=1)).max(initial=-1) + 1)):
            jacobian, gaps = self._regimes[tuple(guess[t].tolist())]
            cuts = np.cumsum([ns, n, len(form.forward)])
            lag, now, lead, impact = np.split(jacobian.copy(), cuts, axis=1)
            expected = lead @ rules[t + 1][form.forward]
            now[:, form.states] += expected[:, :ns]
            rules[t] = -np.linalg.solve(now, np.column_stack([lag, impact, gaps + expected[:, -1]]))
        path, z = np.empty((len(guess), n)), np.concatenate([state, shock, [1.0]])
        for row, rule in zip(path, rules, strict=False):
            row[:] = rule @ z
            z[:ns], z[ns:-1] = row[form.states], 0
        return path
