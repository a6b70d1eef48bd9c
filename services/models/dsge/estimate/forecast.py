"""Forecasts of the observed variables, from the smoothed state of the last period."""

import numpy as np
from scipy import special

from services.models.core.contract.context import Context
from services.models.core.contract.output import Columns, grid
from services.models.core.numerics.arrays import Floats
from services.models.dsge.estimate.problem import Problem
from services.models.dsge.filtering import History
from services.models.dsge.solution.moments import responses
from services.models.dsge.tables import Solved


def forecast_table(
    problem: Problem,
    solved: Solved,
    history: History,
    trends: Floats,
    confidence: float,
    context: Context,
) -> Columns:
    """x_(T+h) = P s_(T+h-1), with the means and trends of the data put back.

    The band counts the future shocks alone, as Dynare's does at a point estimate.
    """
    steps, rows, solution = problem.forecast, solved.rows(problem.observed), solved.solution
    cells = (len(history.shocks) + steps) * len(solution.impact)
    context.require("max_result_cells", cells + 6 * steps * len(rows), "cells in the result")
    shocks = np.vstack([history.shocks, np.zeros((steps, history.shocks.shape[1]))])
    values = solution.simulate(history.start[:, None], shocks[:, :, None])[-steps:, rows, 0]
    levels = solved.equilibrium.steady_state[rows]
    if problem.demean:
        values += problem.means
    else:
        values += np.log(levels) if problem.view.loglinear else levels
    values += np.outer(problem.clock[-1] + np.arange(1, steps + 1), trends)
    variances = np.cumsum(responses(solution, solved.factor, rows, steps - 1) ** 2, axis=0)
    half = special.ndtri((1 + confidence) / 2) * np.sqrt(variances.sum(axis=2))
    return grid(variable=problem.observed, horizon=list(range(1, steps + 1))) | {
        "time": problem.series.window.after(problem.series.rows, steps) * len(rows),
        "value": values.T.ravel(),
        "lower": (values - half).T.ravel(),
        "upper": (values + half).T.ravel(),
    }
