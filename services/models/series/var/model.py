"""`series.var`: the tables of one scenario, and its comparison with a second."""

from collections.abc import Callable

import numpy as np

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.terms import parse_term
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output, from_rows, grid
from services.models.core.contract.subtask import subtask
from services.models.core.estimation import responses
from services.models.core.estimation.criteria import system_criteria
from services.models.core.estimation.inference import (
    HypothesisTest,
    chi_square_test,
    run_tests,
)
from services.models.series.decisions import decided
from services.models.series.paths import forecast_table, history_table, levels_table, solve_many
from services.models.series.residual_tests import residual_tests
from services.models.series.var.reduced import block_wald
from services.models.series.var.scenario import Scenario
from services.models.series.var.spec import VarSpec
from services.models.series.var.spillover import spillover_tables


def estimate(data: Data, spec: VarSpec, context: Context) -> Output:
    """Fit, identify, test and trace a VAR."""
    model = Scenario(data["main"], spec, context)
    system, equations = model.system, model.equations
    tables = {
        "coefficients": equations.coefficient_table(spec.confidence),
        "equations": equations.fit_table(centred=spec.deterministic != "none"),
        "lag_selection": model.selection,
        "tests": decided(run_tests(_tests(model, context), context), spec.significance),
        "granger": equations.granger_table(0, model.p),
        "asymmetry": _asymmetry(model),
        "structural": model.structural_table(),
        "seasons": model.source.season_table(system),
        "forecast": _forecast(model),
        "history": history_table(system, spec.forecast),
        "historical_decomposition": _decomposition(model, context),
    }
    tables["forecast_levels"] = levels_table(
        model.dynamics, tables["forecast"], model.source.window, system.rows[-1], spec.confidence
    )
    with subtask(context, "", 0, 2 if spec.compare else 1) as own:
        tables |= model.dynamics.tables(spec, model.draws(own))
    if spec.compare:
        tables |= _comparison(model, data, context)
    summary = {
        "n_obs": system.n_obs,
        **model.source.dates(system),
        "lags": model.p,
        **system_criteria(model.fit.squares, system.n_obs, int(equations.free.sum())),
        "stable": model.dynamics.spectral_radius < 1,
        "spectral_radius": model.dynamics.spectral_radius,
    }
    if spec.spillover:
        summary["spillover_index"], spillovers = spillover_tables(model.dynamics, spec.horizon)
        tables |= spillovers
    converged = {"converged": model.short_run.converged} if model.short_run else {}
    return Output(summary | converged, tables, kept=equations.kept())


def _tests(model: Scenario, context: Context) -> dict[str, Callable[[], HypothesisTest]]:
    k, free, pattern = len(model.block), model.equations.free, model.short_run
    tests = residual_tests(model.equations, int(free[: k * model.p].sum()), model.spec, context)
    if pattern and (df := k * (k + 1) // 2 - len(pattern.point)):
        tests["overidentification"] = lambda: chi_square_test(
            pattern.likelihood_ratio, df, Message("The restrictions on A and B hold.")
        )
    if model.block.any():
        tests["block_exogeneity"] = lambda: chi_square_test(
            block_wald(model.unrestricted, model.block, model.p, model.divisor),
            int((~free).sum()),
            Message("The block does not depend on the past of the other variables."),
        )
    return tests


def _asymmetry(model: Scenario) -> Columns:
    """In each other equation that holds them, the test that the pair's lags have equal effects."""
    spec, equations = model.spec, model.equations
    if not spec.asymmetry:
        return {}
    pair, k = spec.positions("asymmetry", spec.asymmetry), len(spec.variables)
    first, second = (np.eye(len(equations.terms))[j : k * model.p : k] for j in pair)
    return from_rows(
        {"equation": name} | equations.wald(i, first - second)
        for i, name in enumerate(spec.variables)
        if i not in pair and equations.free[pair, i].any()
    )


def _forecast(model: Scenario) -> Columns:
    if not model.spec.forecast:
        return {}
    given = model.source.future(model.system, model.spec.forecast)
    drift = given @ model.fit.coefficients[len(model.block) * model.p :]
    times = model.source.window.after(model.system.rows, model.spec.forecast)
    return forecast_table(model.dynamics, model.system.y, drift, times, model.spec.confidence)


def _decomposition(model: Scenario, context: Context) -> Columns:
    """What each shock has added to each variable since the first fitted row."""
    system, impact, names = model.system, model.dynamics.impact, model.spec.variables
    if model.spec.identification == "generalized":
        return {}
    if "remainder" in names:
        raise ModelError("No variable may be called 'remainder', which names a part. Rename it.")
    cells = 4 * system.n_obs * len(names) * (len(names) + 1)
    context.require("max_result_cells", cells, "cells in the historical decomposition")
    shocks = np.linalg.solve(impact, model.equations.residuals.T).T
    parts = solve_many(model.dynamics.lags, impact * shocks[:, None, :])
    parts = np.dstack([parts, system.y[model.p :] - parts.sum(axis=2)])
    keys = grid(variable=names, shock=[*names, "remainder"], time=system.times[model.p :])
    return keys | {"value": np.moveaxis(parts, 0, -1).ravel()}


def _comparison(first: Scenario, data: Data, context: Context) -> dict[str, Columns]:
    spec = first.spec.compared()
    with subtask(context, Message("In the compared scenario: "), 1, 2) as own:
        second = Scenario(data.get("compared", data["main"]), spec, own)
        paths, draws = second.dynamics.responses(spec), second.draws(own)
    return {
        "comparison": _ratios(first, second),
        "compared_irf": responses.irf_tables(paths, spec.variables, draws, spec.confidence)["irf"],
        "compared_structural": second.structural_table(),
    }


def _ratios(first: Scenario, second: Scenario) -> Columns:
    trees = {parse_term(name) for name in second.spec.variables}
    names = [name for name in first.spec.variables if parse_term(name) in trees]
    before, after = (
        abs(model.dynamics.responses(model.spec))[:, places][:, :, places]
        for model in (first, second)
        for places in [model.spec.positions("compare", names)]
    )
    peak = (after.max(axis=0) / before.max(axis=0)).T.ravel()
    size = (after.sum(axis=0) / before.sum(axis=0)).T.ravel()
    threshold = first.spec.fade_threshold * before.max(axis=0)
    return grid(shock=names, response=names) | {
        "peak_ratio": peak,
        "size_ratio": size,
        "duration": responses.durations(before, threshold),
        "compared_duration": responses.durations(after, threshold),
        "damped": (peak < 1) & (size < 1),
    }
