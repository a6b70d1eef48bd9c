"""DSGE models.

The peer is Dynare 5.3 on Octave, and both sides count processor time for the work alone: its
start-up and its preprocessor are left out, as is our reading of the file. Dynare on MATLAB was
not measured.

- The likelihood is of a model with 38 equations, 7 shocks and 6 observed series over 202 quarters.
  It includes the steady state, the derivatives, the QZ solution and the prior, and must equal
  Dynare's `dsge_likelihood`. Each side's time is the best of several batches.
- The chains are of a New Keynesian model with 13 parameters and 100 quarters. Both start at the
  mode with the same proposal, where their densities must agree, and their posterior means must
  agree within sampling error. Dynare's time is that of `posterior_sampler_iteration` in a bare
  loop, without its progress bar and files. Effective draws are the median over the parameters, by
  the same formula. Dynare's chain is short, so its figure is rough.
- The growing model has sectors of five variables each, of which three are states and two look
  forward. [Its likelihood](dsge_large.md) has a page.
- The memory is that of a whole job of 100,000 draws, with the search for the mode and every table.
"""

import time
import timeit
from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks.dynare import MODELS, run_dynare, us_series
from benchmarks.harness import Line, Timing, faster, job, measure, within_memory
from services.models.core.contract.context import Context
from services.models.dsge.estimate.diagnostics import mixing
from services.models.dsge.estimate.posterior import Posterior
from services.models.dsge.estimate.problem import prepare
from services.models.dsge.estimate.sampler import run_chain
from services.models.dsge.estimate.spec import EstimateSpec
from services.models.dsge.peak import find_peak

SET_UP = "\nestimation(datafile=sample, mode_compute=0, mh_replic=0, plot_priors=0, order=1);\n"
ARGUMENTS = """
bounds = prior_bounds(bayestopt_, options_.prior_trunc); options_.qz_criterium = 1.000001;
given = {dataset_, dataset_info, options_, M_, estim_params_, bayestopt_, bounds, oo_};
"""
LIKELIHOOD = """
point = get_all_parameters(estim_params_, M_); answer.seconds = Inf;
for batch = 1:5
    began = cputime; for i = 1:{calls}, answer.value = -dsge_likelihood(point, given{{:}}); end
    answer.seconds = min(answer.seconds, (cputime - began) / {calls});
end
"""
CHAIN = """
names = {{{names}}}; [~, order] = ismember(bayestopt_.name, names);
point = {mode}(order); covariance = {covariance}(order, order);
sampler = struct('posterior_sampling_method', 'random_walk_metropolis_hastings', ...
    'bounds', bounds, 'proposal_distribution', 'rand_multivariate_normal', 'n', numel(point), ...
    'proposal_covariance_Cholesky_decomposition', chol(covariance));
value = -dsge_likelihood(point', given{{:}}); answer.value = value; answer.seconds = Inf;
answer.draws = zeros({draws}, numel(point));
for i = 1:{draws}
    if mod(i, {batch}) == 1, began = cputime; end
    [point, value] = posterior_sampler_iteration('dsge_likelihood', point, value, ...
        sampler, given{{:}});
    answer.draws(i, order) = point;
    if mod(i, {batch}) == 0
        answer.seconds = min(answer.seconds, (cputime - began) / {batch});
    end
end
"""
BATCH = 200


def lines() -> Iterator[Line]:
    """The report."""
    us, medium = us_series(), (MODELS / "medium.mod").read_text()
    medium = medium.replace("stoch_simul", "// stoch_simul")
    yield faster("Likelihood, medium-scale model", *likelihoods(medium, us, 10), 15)
    small = (MODELS / "nk_us.mod").read_text().partition("estimation(")[0]
    yield from chains(small, us.iloc[95:195])
    yield from growth()
    whole = job("dsge.estimate", {"source": small, "draws": 50_000}, main=us.iloc[95:195])
    yield within_memory("Job of 100,000 draws", measure(lambda: whole().summary, 1), 1_024)


def posterior_of(source: str, data: pd.DataFrame) -> tuple[Posterior, list[str], np.ndarray]:
    """A file's posterior, and the names and bounds of its parameters."""
    problem = prepare(data, EstimateSpec(source=source), Context())
    bounds = np.array([(unknown.lower, unknown.upper) for unknown in problem.unknowns]).T
    return Posterior(problem), problem.terms, bounds


def likelihoods(source: str, data: pd.DataFrame, calls: int) -> tuple[Timing, dict[str, Timing]]:
    """One evaluation at the start values, by us and by Dynare."""
    posterior, *_ = posterior_of(source, data)
    seconds = (
        min(timeit.repeat(lambda: posterior(posterior.start), "", time.process_time, 20, calls))
        / calls
    )
    peer = run_dynare(source + SET_UP, ARGUMENTS + LIKELIHOOD.format(calls=calls), data)
    ours = Timing(seconds, 0, posterior(posterior.start))
    return ours, {"Dynare": Timing(peer["seconds"], 0, peer["value"])}


def chains(source: str, data: pd.DataFrame) -> Iterator[Line]:
    """Draws, and effective draws, a second."""
    posterior, terms, bounds = posterior_of(source, data)
    with np.errstate(all="ignore"):
        peak = find_peak(posterior, tuple(bounds), [posterior.start], lambda _: None)
    clock: list[float] = []  # The sampler reports its progress after each batch.
    rng = np.random.default_rng(0)
    chain = run_chain(
        posterior,
        peak.point,
        peak.spread,
        30_000,
        5_000,
        rng,
        lambda _: clock.append(time.process_time()),
    )
    script = CHAIN.format(
        names=", ".join(repr(term.removeprefix("stderr ")) for term in terms),
        mode=peak.point.tolist(),
        covariance=str((chain.scale**2 * peak.spread).tolist()).replace("], [", "; "),
        draws=3_000,
        batch=BATCH,
    )
    peer = run_dynare(source + SET_UP, ARGUMENTS + script, data)
    sides = np.array(peer["draws"]), chain.draws
    theirs, ours = (np.array([mixing(column[None])[1] for column in side.T]) for side in sides)
    error = chain.draws.std(axis=0) * np.sqrt(1 / theirs + 1 / ours)
    np.testing.assert_array_less(abs(sides[0].mean(axis=0) - sides[1].mean(axis=0)), 4 * error)
    seconds = np.diff(clock).min() / BATCH
    yield faster(
        "Metropolis-Hastings draw, small model",
        Timing(seconds, 0, posterior(peak.point)),
        {"Dynare": Timing(peer["seconds"], 0, peer["value"])},
        40,
    )
    yield rates("Draws a second", 1 / seconds, 1 / peer["seconds"])
    yield rates(
        "Effective draws a second",
        np.median(ours) / len(sides[1]) / seconds,
        np.median(theirs) / len(sides[0]) / peer["seconds"],
    )


def rates(task: str, ours: float, peer: float) -> Line:
    """Two rates and their ratio."""
    return Line(task, f"{ours:,.0f}", f"Dynare {peer:,.1f}", f"{ours / peer:.3g} times as many")


def sectors(variables: int) -> str:
    """The growing model at one size."""
    return f"@#define n = {variables // 5}\n" + (MODELS / "many_sectors.mod").read_text()


def growth() -> Iterator[Line]:
    """How the time of a whole `dsge.solve` grows with the model."""
    for variables in (25, 50, 100, 200):
        whole = job("dsge.solve", {"source": sectors(variables)})
        timing = measure(lambda whole=whole: whole().summary, 2)
        yield Line(f"`dsge.solve` with every table, {variables} variables", timing, "", "")
