"""The search for the highest peak of a switching model's likelihood."""

import numpy as np

from services.models.core.contract.context import Context
from services.models.core.estimation.linear import least_squares
from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.optimize import SAME_PEAK, Maximum, Problem, climb, maximize
from services.models.series.markov_switching.likelihood import SwitchingLikelihood

_LEAST_PROBABILITY = 1e-6
_LEAST_SIGMA = 1e-3  # Of the residual standard deviation without regimes.


def search(model: SwitchingLikelihood, count: int, context: Context) -> tuple[Maximum, int]:
    """The best maximum from `count` starts, and how many of them reached it.

    A regime with a variance of its own can fit a few rows exactly, which makes the likelihood as
    high as one likes. Such ends count only if there are no others.
    """
    centre = _without_regimes(model)
    problem = _problem(model, centre)
    ends = []
    for number in range(count):
        context.progress(number / count)
        ends.append(climb(problem, _start(model, centre, number, context.rng)))
    floor = problem.lower[model.sigma_places] + 1
    proper = [end for end in ends if (end[0][model.sigma_places] > floor).all()] or ends
    best = maximize(problem, [max(proper, key=lambda end: end[1])[0]])
    return best, max(sum(end[1] > best.value - SAME_PEAK for end in proper), 1)


def _without_regimes(model: SwitchingLikelihood) -> Floats:
    """Least squares, and an autoregression of its residuals."""
    fit, p = least_squares(model.x, model.y), model.lags
    lagged = [fit.residuals[p - j : len(model.y) - j] for j in range(1, p + 1)]
    point, errors = np.zeros(model.size), fit.residuals
    point[model.slope_places] = fit.coefficients[:, None]
    if p:
        second = least_squares(np.column_stack(lagged), errors[p:])
        point[model.ar_places[second.kept]], errors = second.coefficients, second.residuals
    point[model.sigma_places] = np.log(max(errors.std(), 1e-8))
    return point


def _start(
    model: SwitchingLikelihood, centre: Floats, number: int, rng: np.random.Generator
) -> Floats:
    """Regimes set apart: evenly and persistent in the first start, and at random in the others."""
    point, regimes = centre.copy(), model.regimes
    sigma = np.exp(centre[model.sigma_places[0]])
    spreads = rng.normal(size=(len(model.slope_places) + 1, regimes))
    if number == 0:
        spreads = np.tile(np.linspace(-0.7, 0.7, regimes), (len(spreads), 1))
    if number % 2:  # Regimes may take over the persistence that the lags had.
        point[model.ar_places] = 0
        sigma = float(np.std(model.y - model.x @ centre[model.slope_places[:, 0]]))
    for places, column, spread in zip(model.slope_places, model.x.T, spreads, strict=False):
        if places[0] != places[1]:
            size = column.std() or 1.0
            shifts = sigma * spread / size * (1 if column.std() == 0 else 0.5)
            point[places] += shifts
            # Turn a slope about the regressor's mean, if the constant (the first term) switches.
            if column.std() and model.slope_places[0, 0] != model.slope_places[0, 1]:
                point[model.slope_places[0]] -= shifts * column.mean()
    own_variance = model.sigma_places[0] != model.sigma_places[1]
    point[model.sigma_places] = np.log(0.8 * sigma) + 0.5 * spreads[-1] * own_variance
    leaving = rng.uniform(0.02, 0.4, len(model.move_places)) if number else 0.1
    point[model.move_places] = leaving / (regimes - 1)
    return point


def _problem(model: SwitchingLikelihood, centre: Floats) -> Problem:
    n, regimes = len(model.y), model.regimes
    log_sigma = centre[model.sigma_places[0]]
    lower, upper = np.full(model.size, -np.inf), np.full(model.size, np.inf)
    lower[model.sigma_places] = log_sigma + np.log(_LEAST_SIGMA)
    upper[model.sigma_places] = log_sigma + 10
    lower[model.move_places], upper[model.move_places] = _LEAST_PROBABILITY, 1 - _LEAST_PROBABILITY
    staying = np.zeros((regimes, model.size))
    staying[np.repeat(np.arange(regimes), regimes - 1), model.move_places] = -1
    # Roughly the information if the regimes were seen, and equally common.
    information = np.zeros((model.size, model.size))
    for places in model.slope_places.T:
        information[np.ix_(places, places)] += model.x.T @ model.x / np.exp(2 * log_sigma) / regimes
    information[model.ar_places, model.ar_places] = n
    information[model.sigma_places, model.sigma_places] = n
    information[model.move_places, model.move_places] = 5 * n / regimes

    def evaluate(point: Floats) -> tuple[float, Floats]:
        found = model.evaluate(point)
        return found.value, found.gradient

    def slack(point: Floats) -> tuple[Floats, Floats]:
        return 1 - _LEAST_PROBABILITY + staying @ point, staying

    return Problem(evaluate, lower, upper, lambda _: information, slack if regimes > 2 else None)
