"""The likelihood and the posterior density as functions of the unknowns."""

import math
from dataclasses import replace

import numpy as np

from schemas.errors import ModelError
from schemas.names import listing
from services.models.core.numerics.arrays import Floats
from services.models.dsge.estimate import priors
from services.models.dsge.estimate.problem import Problem
from services.models.dsge.filtering import History, Observer
from services.models.dsge.language.syntax import Estimated
from services.models.dsge.solution.algebra import evaluate
from services.models.dsge.solution.calibration import cholesky_factor
from services.models.dsge.solution.moments import stationary_part
from services.models.dsge.solution.perturbation import Solution, UnsolvedError
from services.models.dsge.tables import Solved


class Posterior:
    """The log prior plus the log likelihood. Under `ml` the prior is flat within the bounds.

    A trial point is written into one vector, which holds the model's constants, then the standard
    deviations of the shocks and of any errors of measurement, then their correlations.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem, self._economy = problem, problem.economy
        economy, calibration, unknowns = problem.economy, problem.calibration, problem.unknowns
        self.start = np.array([unknown.start for unknown in unknowns])
        self._forms = priors.as_matrix([u.form(weighted=problem.weighted) for u in unknowns])
        self._noises = economy.shocks + (problem.observed if _has_errors(problem) else [])
        starts = {u.line.term: u.start for u in unknowns if u.line.kind == "parameter"}
        started = replace(calibration, values=calibration.values | starts)
        constants, guesses = economy.start(started)
        nc, ns = len(constants), len(self._noises)
        correlation = calibration.correlation(self._noises)
        self._values = np.hstack(
            [constants, calibration.std_devs(self._noises), correlation.ravel()]
        )
        self._constants, self._std_devs, flat = np.split(self._values, [nc, nc + ns])
        self._lower_correlations = flat.reshape(ns, ns)
        self._places = np.array([self._place(unknown.line) for unknown in unknowns])
        self._values[self._places] = self.start
        varies = any(unknown.line.kind == "corr" for unknown in unknowns)
        self._fixed_root = None if varies else cholesky_factor(self._can_move(), correlation)
        self._observed = np.array([economy.variables.index(name) for name in problem.observed])
        self._observer = Observer(economy.form.states, self._observed)
        self._guesses = self._check_start(guesses)

    def __call__(self, point: Floats) -> float:
        """The log density; minus infinity out of bounds, or where there is no unique solution."""
        value = priors.log_prior(point, self._forms)
        if value == -math.inf:
            return value
        try:
            value += self.log_likelihood(point)
        except (ModelError, np.linalg.LinAlgError):
            return -math.inf
        return value if value < math.inf else -math.inf

    def log_prior(self, point: Floats) -> float:
        """The log prior density."""
        return priors.log_prior(point, self._forms)

    def log_likelihood(self, point: Floats) -> float:
        """Solve the model and filter the data."""
        return self._observer.log_likelihood(*self._filter_inputs(point), self._problem.presample)

    def history(self, point: Floats) -> History:
        """Solve the model and smooth the data."""
        return self._observer.history(*self._filter_inputs(point))

    def solved(self, point: Floats) -> Solved:
        """The model at a point, for its tables."""
        self._values[self._places] = point
        n, economy = len(self._economy.shocks), self._economy
        equilibrium = economy.solve(self._constants, self._guesses)
        std_devs, correlation = self._std_devs[:n].copy(), self._correlation()[:n, :n]
        return Solved(economy, equilibrium, std_devs, correlation, self._problem.view)

    def _filter_inputs(self, point: Floats) -> tuple[Solution, Floats, Floats]:
        """The solution, the factor of the shocks, and the data less the steady state."""
        problem = self._problem
        self._values[self._places] = point
        equilibrium = self._economy.solve(self._constants, self._guesses, rough=False)
        solution, means = equilibrium.solution, equilibrium.steady_state[self._observed]
        if problem.view.loglinear:
            solution, means = self._economy.in_logs(equilibrium), np.log(means)
        if self._fixed_root is None:
            factor = cholesky_factor(self._std_devs, self._correlation())
        else:
            factor = self._std_devs[:, None] * self._fixed_root
        data = problem.data if problem.demean else problem.data - means
        if self._economy.file.observation_trends:
            data = data - np.outer(problem.clock, self.trends(equilibrium.constants))
        return solution, factor, data

    def trends(self, constants: Floats) -> Floats:
        """The slope of each observed variable's trend."""
        given = self._economy.file.observation_trends
        values = dict(zip(self._economy.constants, constants.tolist(), strict=True))
        slopes = {n: evaluate(t.value, lambda r: values[r.name]) for n, t in given.items()}
        for name, slope in slopes.items():
            if not math.isfinite(slope):
                detail = f"Line {given[name].line}: the trend has no finite slope."
                raise UnsolvedError("no_steady_state", detail)
        return np.array([slopes.get(name, 0) for name in self._problem.observed], float)

    def _correlation(self) -> Floats:
        return np.tril(self._lower_correlations) + np.tril(self._lower_correlations, -1).T

    def _place(self, line: Estimated) -> int:
        if line.kind == "parameter":
            return self._economy.constants.index(line.term)
        places, size = sorted(map(self._noises.index, line.names)), len(self._noises)
        within = places[0] if line.kind == "stderr" else size + places[1] * size + places[0]
        return len(self._constants) + within

    def _can_move(self) -> Floats:
        """1 for each shock or error that has a variance, or whose variance is estimated."""
        estimated = np.isin(len(self._constants) + np.arange(len(self._noises)), self._places)
        return np.asarray((self._std_devs > 0) | estimated, float)

    def _check_start(self, guesses: Floats) -> Floats:
        """Refuse a start without a likelihood. Its steady state is the guess for other points."""
        observed = self._problem.observed
        if (count := int(self._can_move().sum())) < len(observed):
            raise _singular(
                f"The observed variables outnumber the shocks, {len(observed)} to {count}"
            )
        try:
            equilibrium = self._economy.solve(self._constants, guesses)
        except ModelError as error:
            raise ModelError(f"At the start values: {error.detail}", code=error.code) from None
        wandering = stationary_part(equilibrium.solution).wandering[self._observed]
        if names := [name for name, has_root in zip(observed, wandering, strict=True) if has_root]:
            detail = (
                f"A unit root drives the observed {listing(names)}. Observe differences instead."
            )
            raise ModelError(detail, code="unit_root")
        self._guesses = equilibrium.steady_state
        if not math.isfinite(self.log_likelihood(self.start)):
            raise _singular("At the start values, the model predicts an observed variable exactly")
        return equilibrium.steady_state


def _has_errors(problem: Problem) -> bool:
    estimated = {name for unknown in problem.unknowns for name in unknown.line.names}
    calibrated = problem.calibration.std_devs(problem.observed).any()
    return bool(calibrated or estimated.intersection(problem.observed))


def _singular(cause: str) -> ModelError:
    return ModelError(
        f"{cause}. Add shocks or errors of measurement, or observe fewer variables.",
        code="stochastic_singularity",
    )
