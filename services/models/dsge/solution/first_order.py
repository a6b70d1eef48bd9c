"""Long leads and lags as a system of first order, by chains of auxiliary variables."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from services.models.core.numerics.arrays import Floats
from services.models.dsge.language import limits

Dated = tuple[str, int]  # A name, and how many periods ahead.


class FirstOrderForm:
    """The layout of the Jacobian [C B A D] that `perturbation` solves.

    Its variables are the declared ones, then (x, -1), (x, -2), ... for long lags, (x, 1), ... for
    long leads and (e, 0), (e, -1), ... for past shocks. A future shock is expected to be 0.
    """

    def __init__(
        self, variables: Sequence[str], shocks: Sequence[str], used: Iterable[Dated], line: int
    ) -> None:
        self._shocks = {name: place for place, name in enumerate(shocks)}
        used = [(name, shift) for name, shift in used if name not in self._shocks or shift <= 0]
        chains = {(name, 0): None for name in variables}
        for name, shift in used:
            chains |= {(name, step): None for step in range(0, shift, 1 if shift > 0 else -1)}
            what = "variables, counting one for each further period of a long lead or lag"
            limits.require(line, len(chains), limits.MAX_VARIABLES, what)
        self.variables = list(chains)
        self._places = {dated: place for place, dated in enumerate(self.variables)}
        self._auxiliary = self.variables[len(variables) :]
        dated = [*used, *self._auxiliary]
        self.states = np.unique([self._source(d) for d in dated if d[1] < 0]).astype(np.int64)
        self.forward = np.unique([self._source(d) for d in dated if d[1] > 0]).astype(np.int64)
        self._current = len(self.states)
        self._lead = self._current + len(self.variables)
        self.width = self._lead + len(self.forward) + len(shocks)

    @property
    def state_terms(self) -> list[str]:
        """The lagged states as a policy rule names them: `k(-1)`, `y(-2)`, `e(-3)`."""
        return [_term(name, shift - 1) for name, shift in self.state_dates(0)]

    def state_dates(self, period: int = -1) -> list[Dated]:
        """What each state holds in a period, counted from the present."""
        return [(name, shift + period) for name, shift in (self.variables[i] for i in self.states)]

    def column(self, dated: Dated) -> int | None:
        """The column of a variable or a shock at some date; None for a future shock."""
        name, shift = dated
        if shift < 0:
            return int(np.searchsorted(self.states, self._source(dated)))
        if name in self._shocks:
            return None if shift else self._lead + len(self.forward) + self._shocks[name]
        if shift > 0:
            return self._lead + int(np.searchsorted(self.forward, self._source(dated)))
        return self._current + self._places[dated]

    def blank_jacobian(self) -> Floats:
        """Zeros for the model's equations, then the rows that define the auxiliary variables."""
        jacobian = np.zeros((len(self.variables), self.width))
        for dated in self._auxiliary:
            row = self._places[dated]
            jacobian[row, self._current + row], jacobian[row, self.column(dated)] = 1, -1
        return jacobian

    def jacobian(self, entries: Sequence[tuple[int, Dated]], slopes: Floats) -> Floats:
        """The whole Jacobian, from the slopes of some equations on some dated names."""
        jacobian = self.blank_jacobian()
        for (row, dated), slope in zip(entries, slopes, strict=True):
            if (place := self.column(dated)) is not None:
                jacobian[row, place] = slope
        return jacobian

    def _source(self, dated: Dated) -> int:
        """The variable of which this is the lag, or the lead, by one period."""
        name, shift = dated
        return self._places[name, shift + (1 if shift < 0 else -1)]


def _term(name: str, shift: int) -> str:
    """A lagged name. The variable behind EXPECTATION(-k)(x) is today's expectation of x(+k)."""
    if not (match := re.fullmatch(r"EXPECTATION\(-(\d+)\)\((.*)\)", name)):
        return f"{name}({shift})"
    ahead, inner = int(match[1]) + shift, match[2]
    if ahead:
        inner = f"{inner if inner.isidentifier() else f'({inner})'}({ahead:+d})"
    return f"EXPECTATION({shift})({inner})"
