"""A solution as a state-space model of its observed variables."""

from dataclasses import dataclass

import numpy as np

from services.models.core.numerics import kalman
from services.models.core.numerics.arrays import Floats, Integers
from services.models.dsge.solution.moments import stationary_part
from services.models.dsge.solution.perturbation import Solution, UnsolvedError


@dataclass(frozen=True)
class History:
    """Expectations given all the data."""

    shocks: Floats  # (periods, shocks)
    start: Floats  # The states just before the first period.


class Observer:
    """Filters data for the solutions of one model.

    The filter's state is the model's states and then the observed variables with their errors of
    measurement, and nothing else. A `factor` L turns unit shocks into the model's shocks; further
    rows, one for each observed variable, give those errors.
    """

    def __init__(self, states: Integers, observed: Integers) -> None:
        self._observed, self._rows = observed, np.concatenate([states, observed])
        self._blanks: dict[int, kalman.StateSpace] = {}

    def log_likelihood(
        self, solution: Solution, factor: Floats, data: Floats, presample: int = 0
    ) -> float:
        """The likelihood of deviations from the steady state, from the stationary distribution."""
        return kalman.log_likelihood(self._state_space(solution, factor)[0], data, presample)

    def history(self, solution: Solution, factor: Floats, data: Floats) -> History:
        """Smooth. States with a unit root, of which the data say nothing, start at 0."""
        model, loadings = self._state_space(solution, factor)
        scores = kalman.smooth(model, data).scores
        whole = np.eye(len(solution.states))
        basis = stationary_part(solution).basis if solution.has_unit_root else whole
        before = model.start_covariance @ model.transition.T @ scores[0]
        shocks = scores @ loadings @ factor[: solution.impact.shape[1]].T
        return History(shocks, basis @ before[: basis.shape[1]])

    def _state_space(self, solution: Solution, factor: Floats) -> tuple[kalman.StateSpace, Floats]:
        """The model, which the next call overwrites, and its loadings on the unit shocks."""
        if solution.has_unit_root:
            transition, impact = self._without_unit_roots(solution)
        else:
            transition, impact = solution.transition[self._rows], solution.impact[self._rows]
        n_states, n_shocks = transition.shape[1], impact.shape[1]
        loadings = impact.dot(factor[:n_shocks])
        if len(factor) > n_shocks:
            loadings[n_states:] += factor[n_shocks:]
        model = self._blanks.get(n_states) or self._blank(n_states)
        model.transition[:, :n_states] = transition
        model.state_covariance = loadings.dot(loadings.T)
        model.start_covariance = kalman.stationary_covariance(
            model.transition, model.state_covariance
        )
        return model, loadings

    def _without_unit_roots(self, solution: Solution) -> tuple[Floats, Floats]:
        part, observed = stationary_part(solution), self._observed
        if part.wandering[observed].any():
            raise UnsolvedError("unit_root", "An observed variable has a unit root.")
        transition = np.vstack([part.transition, solution.transition[observed] @ part.basis])
        return transition, np.vstack([part.impact, solution.impact[observed]])

    def _blank(self, n_states: int) -> kalman.StateSpace:
        p = len(self._observed)
        m = n_states + p
        square, design = np.zeros((m, m)), np.eye(p, m, n_states)
        blank = kalman.StateSpace(square, square, design, np.zeros(p), np.zeros(m), square)
        return self._blanks.setdefault(n_states, blank)
