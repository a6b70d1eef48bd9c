"""The tables of an estimation."""

import math

import numpy as np

from schemas.errors import ModelError
from services.models.core.contract.context import Context
from services.models.core.contract.output import Columns, from_rows, grid, keyed, stack
from services.models.core.estimation.inference import Estimates
from services.models.core.numerics.arrays import Floats
from services.models.dsge.estimate import diagnostics
from services.models.dsge.estimate.problem import Problem
from services.models.dsge.estimate.sampler import Chain
from services.models.dsge.estimate.unknowns import Unknown
from services.models.dsge.filtering import History
from services.models.dsge.tables import Solved

REMAINDER = "remainder"
_TRACE_POINTS = 400
_DENSITY_POINTS = 60


def coefficients(problem: Problem, estimates: Estimates, confidence: float) -> Columns:
    """The estimates beside their priors."""
    priors = [unknown.prior for unknown in problem.unknowns]
    return estimates.table(confidence) | {
        "prior": [prior and prior.shape for prior in priors],
        "prior_mean": [prior and prior.mean for prior in priors],
        "prior_std_dev": [prior and prior.std_dev for prior in priors],
    }


def posterior(terms: list[str], draws: Floats, confidence: float) -> Columns:
    """A row for each parameter of the draws (chains, n, k)."""
    rows = []
    for term, own in zip(terms, draws.transpose(2, 0, 1), strict=True):
        row = {
            "term": term,
            "mean": own.mean(),
            "median": np.median(own),
            "std_dev": own.std(ddof=1),
        }
        row["hpd_lower"], row["hpd_upper"] = diagnostics.shortest_interval(own, confidence)
        row["r_hat"], row["effective_draws"] = diagnostics.mixing(own)
        rows.append(row)
    return from_rows(rows)


def chains(found: list[Chain]) -> Columns:
    """How each chain was tuned."""
    return from_rows(
        {"chain": number, "acceptance_rate": chain.acceptance_rate, "scale": chain.scale}
        for number, chain in enumerate(found, start=1)
    )


def traces(terms: list[str], draws: Floats, dropped: int) -> Columns:
    """Evenly spaced draws of each chain."""
    places = np.arange(0, draws.shape[1], math.ceil(draws.shape[1] / _TRACE_POINTS))
    keys = grid(term=terms, chain=range(1, len(draws) + 1), draw=(dropped + places + 1).tolist())
    return keys | {"value": draws[:, places].transpose(2, 0, 1).ravel()}


def densities(unknowns: list[Unknown], estimates: Estimates, draws: Floats | None) -> Columns:
    """Each prior and posterior on a grid. Without draws the posterior is the normal at the mode."""
    errors = np.sqrt(estimates.covariance.diagonal())
    return stack(
        _densities(
            unknown, estimates.values[i], errors[i], None if draws is None else draws[..., i]
        )
        for i, unknown in enumerate(unknowns)
    )


def _densities(unknown: Unknown, mode: float, error: float, draws: Floats | None) -> Columns:
    prior, unit = unknown.prior, np.linspace(-1, 1, _DENSITY_POINTS)
    assert prior
    centre, width = (mode, error) if draws is None else (draws.mean(), draws.std())
    # An inverse gamma's standard deviation may be infinite, or lie all in its tail.
    heavy = prior.shape.startswith("inv_gamma")
    spread = min(prior.std_dev, prior.mean - prior.form.location) if heavy else prior.std_dev
    values = np.union1d(prior.mean + 3 * spread * unit, centre + 4 * width * unit)
    values = values[(unknown.lower < values) & (values < unknown.upper)]
    if draws is None:
        after = np.exp(-(((values - mode) / error) ** 2) / 2) / (error * math.sqrt(2 * math.pi))
    else:
        after = diagnostics.kernel_density(draws, values, unknown.lower, unknown.upper)
    table: Columns = {"value": values, "prior": prior.densities(values), "posterior": after}
    return keyed(table, term=unknown.line.term)


def require_room(problem: Problem, decomposed: list[str], context: Context) -> None:
    """Refuse, before any search, a history that could not be held or reported."""
    economy, form = problem.economy, problem.economy.form
    if REMAINDER in economy.shocks:
        raise ModelError(f"The decomposition needs the name '{REMAINDER}'. Rename that shock.")
    parts, states = len(economy.shocks) + 1, len(form.states) + len(problem.observed)
    held = len(problem.data) * (states**2 + (len(form.variables) + parts) * parts)
    context.require("max_cells", held, "cells in the smoother")
    shown = len(problem.series) * (4 * len(decomposed) * parts + 3 * len(economy.variables))
    context.require("max_result_cells", shown, "cells in the result")
    context.require("max_horizon", problem.view.horizon, "periods")


def smoothed(
    problem: Problem, solved: Solved, history: History, decomposed: list[str]
) -> dict[str, Columns]:
    """The smoothed shocks and variables, and each shock's part in some of the variables."""
    economy, steps, time = problem.economy, problem.series.steps, problem.series.labels
    n, k = len(economy.variables), len(economy.shocks)
    # A path for each shock alone, and a last one for the start, which is the remainder.
    start = np.outer(history.start, np.eye(k + 1)[-1])
    shocks = history.shocks[:, :, None] * np.eye(k, k + 1)
    parts = solved.solution.simulate(start, shocks)[steps, :n]
    levels = solved.equilibrium.steady_state
    values = parts.sum(axis=2) + (np.log(levels) if problem.view.loglinear else levels)
    return {
        "smoothed_shocks": grid(time=time, shock=economy.shocks)
        | {"value": history.shocks[steps].ravel()},
        "smoothed_variables": grid(time=time, variable=economy.variables)
        | {"value": values.ravel()},
        "historical_decomposition": grid(
            time=time, variable=decomposed, shock=[*economy.shocks, REMAINDER]
        )
        | {"value": parts[:, solved.rows(decomposed)].ravel()},
    }
