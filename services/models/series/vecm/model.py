"""`series.vecm`: from data or from printed estimates to the tables."""

from collections.abc import Callable

import numpy as np

from schemas.messages import Message
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output, grid, keyed, stack
from services.models.core.estimation import responses
from services.models.core.estimation.criteria import system_criteria
from services.models.core.estimation.dynamics import Dynamics
from services.models.core.estimation.inference import (
    HypothesisTest,
    chi_square_test,
    run_tests,
    tabulate_tests,
)
from services.models.core.estimation.linear import column_norms
from services.models.core.numerics.arrays import Floats
from services.models.series.bootstrap import bootstrap
from services.models.series.decisions import decided
from services.models.series.equations import Equations
from services.models.series.paths import forecast_table, history_table, lag_part, levels_table
from services.models.series.regularity import require_regular
from services.models.series.residual_tests import residual_tests
from services.models.series.selection import choose_order
from services.models.series.system import Source, warn_if_short
from services.models.series.vecm import policy, printed, rank, restrictions
from services.models.series.vecm.estimator import Vecm, relation_names
from services.models.series.vecm.johansen import Layout, Moments, levels_form
from services.models.series.vecm.spec import VecmSpec


def estimate(data: Data, spec: VecmSpec, context: Context) -> Output:
    """Test the rank, fit the system and trace it."""
    if "main" not in data:
        return _from_printed(data, spec, context)
    source = Source(data["main"], spec, spec.deterministic.removeprefix("restricted_"), context)
    p, selection = choose_order(source, spec, context)
    model, rank_test = _fit(source, p, spec, context)
    system, equations = model.system, model.equations()
    dynamics = _dynamics(model.lags, model.squares / system.n_obs, model.rank, spec, context)
    _warn(model, equations, context)
    tables = {
        "rank_test": rank_test,
        "lag_selection": selection,
        **_relations(model),
        "coefficients": equations.coefficient_table(spec.confidence),
        "equations": equations.fit_table(centred="const" in model.layout.free_names),
        "tests": decided(run_tests(_tests(model, equations, context), context), spec.significance),
        "weak_exogeneity": _weak_exogeneity(model),
        "granger": equations.granger_table(model.rank, p - 1),
        "seasons": source.season_table(system),
        "forecast": _forecast(model, source, dynamics),
        "history": history_table(system, spec.forecast),
    }
    tables["forecast_levels"] = levels_table(
        dynamics, tables["forecast"], source.window, system.rows[-1], spec.confidence
    )
    if spec.policy:
        simulation = policy.Simulation(source.window, system, spec, spec.policy)
        drift = system.y[p:] - lag_part(model.lags, system.y) - equations.residuals
        tables["simulation"] = simulation.table(simulation.run(model.lags, drift, context))
    draws = bootstrap(model.lags, system.y, equations.residuals, model.refit, spec, context)
    summary = {
        "n_obs": system.n_obs,
        **source.dates(system),
        **_orders(p, model.rank),
        **system_criteria(model.squares, system.n_obs, equations.free.size),
        "p_value_source": rank.SOURCE,
    } | ({"converged": model.search.converged} if model.search else {})
    tables |= _implied(dynamics, model.beta, spec, draws)
    return Output(summary, tables, kept=equations.kept())


def _from_printed(data: Data, spec: VecmSpec, context: Context) -> Output:
    alpha, beta, short_run, covariance = printed.read(data, spec)
    p, r, names = int(spec.lags), beta.shape[1], spec.variables
    dynamics = _dynamics(levels_form(alpha @ beta.T, short_run, p), covariance, r, spec, context)
    tables = {"cointegrating_vector": _beta_table(beta, names)}
    tables["pi"] = _pi_table(alpha @ beta.T, names, names)
    return Output(_orders(p, r), tables | _implied(dynamics, beta, spec, None))


def _orders(p: int, r: int) -> dict[str, int]:
    return {"lags": p, "difference_lags": p - 1, "rank": r}


def _fit(source: Source, p: int, spec: VecmSpec, context: Context) -> tuple[Vecm, Columns]:
    system = source.system(p)
    layout = Layout.of(system, spec.restricted_terms)
    moments = Moments.of(*layout.columns(system.y))
    require_regular(moments.r00.T @ moments.r00, spec.variables)
    at_rank_0 = system_criteria(moments.squares(np.zeros_like(moments.r10.T)), system.n_obs, 0)
    table = rank.rank_table(
        moments.canonical()[0], spec.deterministic, system.n_obs, p, at_rank_0["log_likelihood"]
    )
    return Vecm(system, layout, moments, rank.choose_rank(table, spec, context), spec), table


def _dynamics(
    lags: Floats, covariance: Floats, r: int, spec: VecmSpec, context: Context
) -> Dynamics:
    require_regular(covariance, spec.variables)
    roots = responses.roots(lags)
    others = roots[np.argsort(abs(roots - 1))[len(covariance) - r :]]
    if (largest := abs(others).max(initial=0)) >= 1 - 1e-9:
        detail = Message(
            "Beyond the unit roots that the rank implies, a root has modulus {largest:.4g}. The "
            "rank may be too high, or a variable may need differencing twice.",
            largest=largest,
        )
        context.warn("unstable_dynamics", detail)
    impact = responses.impact_matrix(covariance, spec.identification)
    return Dynamics(spec.variables, lags, covariance, impact)


def _warn(model: Vecm, equations: Equations, context: Context) -> None:
    warn_if_short(model.system.n_obs - len(equations.terms), context)
    if model.search and not model.search.converged:
        detail = Message(
            "No start reached a maximum under the restrictions, so their test may be too large."
        )
        context.warn("not_converged", detail)
    if not model.identified:
        detail = Message(
            "Other relations keep the restrictions and fit as well, so beta has no errors. The "
            "test, `pi` and the responses stand. Restrict each relation in a way of its own."
        )
        context.warn("beta_not_identified", detail)


def _beta_table(beta: Floats, terms: list[str]) -> Columns:
    return grid(relation=relation_names(beta.shape[1]), term=terms) | {"estimate": beta.T.ravel()}


def _pi_table(pi: Floats, names: list[str], terms: list[str]) -> Columns:
    return grid(equation=names, term=terms) | {"estimate": pi.ravel()}


def _relations(model: Vecm) -> dict[str, Columns]:
    system, vectors = model.system, model.moments.canonical()[1]
    terms, scale = system.names + model.spec.restricted_terms, column_norms(model.moments.r11)
    by_rank = []
    for r in range(1, len(system.names)):
        beta = vectors[:, :r]
        beta = restrictions.with_identity(beta, restrictions.leading_rows(beta, scale))
        by_rank.append(keyed(_beta_table(beta, terms), rank=r))
    tables = {
        "cointegrating_vector_by_rank": stack(by_rank),
        "pi": _pi_table(model.pi, system.names, terms),
    }
    if not model.rank:
        return tables
    values = model.layout.levels(system.y) @ model.beta
    return tables | {
        "cointegrating_vector": _beta_table(model.beta, terms)
        | {"std_error": model.beta_errors().T.ravel()},
        "relations": grid(relation=relation_names(model.rank), time=system.times)
        | {"value": values.T.ravel(), "centred_value": (values - values.mean(axis=0)).T.ravel()},
    }


def _tests(
    model: Vecm, equations: Equations, context: Context
) -> dict[str, Callable[[], HypothesisTest]]:
    (k, rows), r, moments = model.pi.shape, model.rank, model.moments
    tests = residual_tests(equations, k * k * (model.system.p - 1) + k * r, model.spec, context)
    if search := model.search:
        beta = moments.canonical()[1][:, :r]
        unrestricted = moments.squares(moments.adjustment(beta) @ beta.T)
        loss = np.linalg.slogdet(model.squares)[1] - np.linalg.slogdet(unrestricted)[1]
        tests["restrictions_lr"] = lambda: chi_square_test(
            max(model.system.n_obs * loss, 0),
            r * (k + rows - r) - search.n_free,
            Message("The restrictions on alpha and beta hold."),
        )
    return tests


def _weak_exogeneity(model: Vecm) -> Columns:
    """For each variable, the LR test that its row of the unrestricted alpha is 0."""
    names, r, moments = model.system.names, model.rank, model.moments
    if not 0 < r < len(names):
        return {}
    free, tests = np.log1p(-moments.canonical()[0][:r]).sum(), {}
    for i, name in enumerate(names):
        loss = np.log1p(-moments.eigenvalues_given(i)[:r]).sum() - free
        null = Message("The variable does not adjust to any relation.")
        tests[name] = chi_square_test(model.system.n_obs * loss, r, null)
    return tabulate_tests(tests, "variable")


def _forecast(model: Vecm, source: Source, dynamics: Dynamics) -> Columns:
    spec, system, k = model.spec, model.system, len(model.pi)
    if not spec.forecast:
        return {}
    future = dict(zip(system.given_names, source.future(system, spec.forecast).T, strict=True))
    drift = np.zeros((spec.forecast, k))
    for name, row in zip(
        model.layout.free_names, model.short_run[k * (system.p - 1) :], strict=True
    ):
        drift += np.outer(future[name], row)
    for name in spec.restricted_terms:
        drift += np.outer(future[name] - (name == "trend"), model.pi[:, k])  # Dated t - 1.
    times = source.window.after(system.rows, spec.forecast)
    return forecast_table(dynamics, system.y, drift, times, spec.confidence)


def _implied(
    dynamics: Dynamics, beta: Floats, spec: VecmSpec, draws: Floats | None
) -> dict[str, Columns]:
    """The tables of the VAR in levels, with the persistence profiles of Pesaran and Shin (1996)."""
    tables = dynamics.tables(spec, draws)
    if beta.shape[1]:
        factor = responses.impact_matrix(dynamics.covariance, "cholesky")
        paths = beta[: len(factor)].T @ responses.moving_average(
            dynamics.lags, spec.horizon, factor
        )
        variances = (paths**2).sum(axis=2)
        keys = grid(relation=relation_names(beta.shape[1]), horizon=range(len(paths)))
        tables["persistence"] = keys | {"value": (variances / variances[0]).T.ravel()}
    if spec.policy:
        tables["policy_response"] = policy.response_table(dynamics.lags, spec, spec.policy)
    return tables
