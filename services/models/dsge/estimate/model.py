"""`dsge.estimate`: the mode or the maximum, the chains, and the model at the estimate."""

import math
from dataclasses import replace

import numpy as np

from schemas.figures import Bars, Figure
from schemas.messages import Message
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Arrays, Output, keyed, n_rows
from services.models.core.estimation.inference import Estimates
from services.models.core.estimation.kept import keep_estimates
from services.models.core.numerics.arrays import Floats
from services.models.dsge.estimate import diagnostics, tables
from services.models.dsge.estimate.forecast import forecast_table
from services.models.dsge.estimate.posterior import Posterior
from services.models.dsge.estimate.problem import Problem, Sampling, prepare
from services.models.dsge.estimate.sampler import Chain, run_chain
from services.models.dsge.estimate.spec import EstimateSpec
from services.models.dsge.peak import Peak, find_peak
from services.models.dsge.solve.spec import BASELINE
from services.models.dsge.tables import require_size, solution_tables, summary_of

MIXED = 1.05
_SEARCH_SHARE = 0.15  # Of the progress, when chains follow.


def estimate(data: Data, spec: EstimateSpec, context: Context) -> Output:
    """Estimate a model file on the data."""
    problem = prepare(data["main"], spec, context)
    decomposed = spec.variables or list(dict.fromkeys(problem.observed + problem.view.variables))
    tables.require_room(problem, decomposed, context)
    posterior, k = Posterior(problem), len(problem.unknowns)
    peak = None if problem.method == "evaluate" else _mode(problem, posterior, context)
    point = peak.point if peak else posterior.start
    estimates = Estimates(
        problem.terms, point, peak.covariance if peak else np.full((k, k), np.nan)
    )
    solved = posterior.solved(point)
    require_size(solved, context)
    output = Output(
        _summary(problem, posterior, point, peak) | summary_of(solved.economy, solved.view)
    )
    output.tables["coefficients"] = tables.coefficients(problem, estimates, spec.confidence)
    output.kept = keep_estimates(estimates)
    draws = None
    if peak and problem.sampling:
        chains = _run_chains(posterior, peak, problem.sampling, context)
        draws = _report_chains(chains, problem, spec.confidence, output, context)
    if problem.method == "bayesian":
        output.tables["densities"] = tables.densities(problem.unknowns, estimates, draws)
    history = posterior.history(point)
    output.tables |= tables.smoothed(problem, solved, history, decomposed)
    if problem.forecast:
        trends = posterior.trends(solved.equilibrium.constants)
        table = forecast_table(problem, solved, history, trends, spec.confidence, context)
        output.tables["forecast"] = table
    at_estimate = solution_tables(solved, context)
    output.tables |= {n: keyed(t, scenario=BASELINE) for n, t in at_estimate.items() if n_rows(t)}
    output.figures.append(_decomposition_figure(spec.variables or problem.observed))
    output.labels = problem.economy.file.labels
    return output


def _stage(context: Context, done: float, share: float) -> Context:
    """The context of a step that takes a share of the job's time, after the share `done`."""
    own = replace(context, progress=lambda fraction: context.progress(done + share * fraction))
    own.rng = context.rng
    return own


def _mode(problem: Problem, posterior: Posterior, context: Context) -> Peak:
    """The search is a part of its own, so that a worker that joins the chains need not redo it."""
    stage = _stage(context, 0, _SEARCH_SHARE if problem.sampling else 1)
    (found,) = stage.parts(1, lambda _, own: _search(problem, posterior, own).to_arrays())
    peak = Peak.from_arrays(found)
    peak.warn(problem.terms, context)
    return peak


def _search(problem: Problem, posterior: Posterior, context: Context) -> Peak:
    """From the file's start, the prior means, and a random point near the first."""
    unknowns, start = problem.unknowns, posterior.start
    lower, upper = np.array([(unknown.lower, unknown.upper) for unknown in unknowns]).T
    means = np.array([u.prior.mean if u.prior else u.start for u in unknowns])
    room = np.minimum(np.minimum(start - lower, upper - start), np.maximum(abs(start), 0.01))
    shaken = start + room * context.rng.uniform(-0.5, 0.5, len(start))
    others = [s for s in (means, shaken) if (s != start).any() and math.isfinite(posterior(s))]
    return find_peak(posterior, (lower, upper), [start, *others], context.progress)


def _summary(
    problem: Problem, posterior: Posterior, point: Floats, peak: Peak | None
) -> dict[str, object]:
    likelihood = posterior.log_likelihood(point)
    prior = posterior.log_prior(point) if problem.weighted else math.nan
    laplace = math.nan
    if peak and peak.definite and not peak.constrained:
        laplace = likelihood + prior + np.linalg.slogdet(2 * math.pi * peak.covariance)[1] / 2
    return {
        "method": problem.method,
        "n_obs": len(problem.data),
        "n_parameters": len(point),
        "converged": peak and peak.converged,
        "log_likelihood": likelihood,
        "log_prior": prior,
        "log_posterior": likelihood + prior,
        "log_marginal_laplace": laplace,
        "start": problem.series.labels[0],
        "end": problem.series.labels[-1],
        **problem.series.dates,
        "presample": problem.presample,
        "demean": problem.demean,
    }


def _run_chains(posterior: Posterior, peak: Peak, size: Sampling, context: Context) -> list[Chain]:
    def one_chain(_: int, own: Context) -> Arrays:
        chain = run_chain(
            posterior, peak.point, peak.spread, size.draws, size.dropped, own.rng, own.progress
        )
        return {name: np.asarray(value) for name, value in vars(chain).items()}

    parts = _stage(context, _SEARCH_SHARE, 1 - _SEARCH_SHARE).parts(size.chains, one_chain)
    return [
        Chain(p["draws"], p["log_densities"], float(p["acceptance_rate"]), float(p["scale"]))
        for p in parts
    ]


def _report_chains(
    chains: list[Chain], problem: Problem, confidence: float, output: Output, context: Context
) -> Floats:
    """Add the chains' summary and tables, and give their draws (chains, n, k)."""
    assert problem.sampling
    draws, terms = np.stack([chain.draws for chain in chains]), problem.terms
    values = np.concatenate([chain.log_densities for chain in chains])
    table = tables.posterior(terms, draws, confidence)
    output.tables |= {
        "posterior": table,
        "chains": tables.chains(chains),
        "traces": tables.traces(terms, draws, problem.sampling.dropped),
    }
    output.summary |= {
        "n_draws": len(values),
        "log_marginal_harmonic": diagnostics.harmonic_marginal(
            draws.reshape(len(values), -1), values
        ),
        "acceptance_rate": np.mean([chain.acceptance_rate for chain in chains]),
        "max_r_hat": np.max(table["r_hat"]),
    }
    if unmixed := [t for t, r_hat in zip(terms, table["r_hat"], strict=True) if not r_hat <= MIXED]:
        detail = Message(
            "R-hat is above {limit} for {terms:quoted}. Take more draws.",
            limit=MIXED,
            terms=unmixed,
        )
        context.warn("chains_not_mixed", detail)
    return draws


def _decomposition_figure(variables: list[str]) -> Figure:
    return Bars(
        title="Historical decomposition",
        table="historical_decomposition",
        where={"variable": list(variables)},
        x="time",
        y=["value"],
        series=["shock"],
        facets=["variable"],
        stacked=True,
    )
