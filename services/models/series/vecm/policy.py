"""Experiments in which the instruments' equations are dropped and the others kept."""

import copy

import numpy as np
import pandas as pd

from schemas.errors import ModelError
from schemas.names import quoted
from schemas.terms import Name, parse_term, substituted
from services.models.core.contract.context import Context
from services.models.core.contract.output import Columns, grid
from services.models.core.data.windows import SeriesWindow
from services.models.core.numerics.arrays import Floats
from services.models.series.paths import solve, solve_many
from services.models.series.system import System
from services.models.series.vecm.spec import Policy, VecmSpec


def response_table(lags: Floats, spec: VecmSpec, policy: Policy) -> Columns:
    """The table `policy_response`: each instrument raised for good, while the others stay put."""
    instruments, names = spec.positions("policy", policy.instruments), spec.variables
    steps = np.tile(policy.size * np.eye(len(names))[:, instruments], (spec.horizon + 1, 1, 1))
    paths = solve_many(_without(lags, instruments), steps)
    moved = [names[i] for i in instruments]
    keys = grid(instrument=moved, response=names, horizon=range(len(paths)))
    return keys | {"value": paths.T.ravel()}


class Simulation:
    """The kept equations, solved dynamically over the sample."""

    def __init__(
        self, window: SeriesWindow, system: System, spec: VecmSpec, policy: Policy
    ) -> None:
        self._window, self._system = window, system
        self._instruments = spec.positions("policy", policy.instruments)
        targets = spec.positions("policy", policy.identities)
        self._identities = dict(zip(targets, policy.identities.values(), strict=True))
        self.first = system.p
        if policy.start is not None:
            self.first = int((~window.between(policy.start, None)[system.rows]).sum())
        if not system.p <= self.first < len(system.y):
            raise ModelError(
                f"`policy.start` must lie among the fitted rows, from "
                f"{quoted(system.times[system.p])} to {quoted(system.times[-1])}.",
                code="invalid_time",
            )

    def run(self, lags: Floats, forcing: Floats, context: Context) -> Floats:
        """The path (n, K), given what each equation has besides its lags in the fitted rows."""
        y, p, first = self._system.y.copy(), self._system.p, self.first
        kept, forcing = _without(lags, self._instruments), forcing.copy()
        forcing[:, self._instruments] = y[p:, self._instruments]
        if not self._identities:
            y[first:] = solve(kept, y[first - p : first], forcing[first - p :])
            return y
        for t in range(first, len(y)):
            context.progress((t - first) / (len(y) - first))
            y[t] = solve(kept, y[t - p : t], forcing[[t - p]])[0]
            for instrument, term in self._identities.items():
                y[t, instrument] = self._evaluate(term, y, t)
        return y

    def table(self, simulated: Floats) -> Columns:
        """The table `simulation`."""
        system, first = self._system, self.first
        return grid(variable=system.names, time=system.times[first:]) | {
            "actual": system.y[first:].T.ravel(),
            "simulated": simulated[first:].T.ravel(),
        }

    def _evaluate(self, term: str, y: Floats, t: int) -> float:
        """A term in period t, with the path so far in place of each variable that it mentions."""
        system, table = self._system, copy.copy(self._window)
        columns, stand_ins = {}, {}
        for name, path in zip(system.names, y.T, strict=True):
            label = f"`{name}`"  # No term can name a column that has a backtick.
            columns[label], stand_ins[parse_term(name)] = table.values(name).copy(), Name(label)
            columns[label][system.rows] = path
        table.frame = pd.concat([table.frame, pd.DataFrame(columns, table.frame.index)], axis=1)
        table.known = {}
        value = table.evaluate(substituted(parse_term(term), stand_ins))[system.rows[t]]
        if not np.isfinite(value):
            detail = f"The identity {quoted(term)} has no value at {quoted(system.times[t])}."
            raise ModelError(f"{detail} Check its inputs, or `policy.start`.", code="missing_value")
        return float(value)


def _without(lags: Floats, instruments: list[int]) -> Floats:
    kept = lags.copy()
    kept[:, instruments] = 0
    return kept
