"""`panel.var`: from a table and a spec to a labelled result."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from scipy import linalg

from schemas.errors import ModelError
from schemas.messages import Message
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output, from_rows, grid
from services.models.core.data.design import CONST, report_dropped_terms
from services.models.core.data.windows import Window
from services.models.core.estimation import responses
from services.models.core.estimation.dynamics import Dynamics
from services.models.core.estimation.inference import (
    Estimates,
    HypothesisTest,
    NotApplicableError,
    chi_square_test,
    run_tests,
    tabulate_tests,
    wald_statistic,
)
from services.models.core.estimation.kept import keep_estimates
from services.models.core.numerics.arrays import Floats
from services.models.panel.gmm.instruments import instrument_table
from services.models.panel.var.bands import drawn_responses
from services.models.panel.var.gmm import VarGmm
from services.models.panel.var.problem import PanelVar
from services.models.panel.var.selection import best_order, lag_selection
from services.models.panel.var.spec import VarSpec
from services.models.panel.var.system import VarFit, lag_matrices

LONG_PANEL = 30


def estimate(data: Data, spec: VarSpec, context: Context) -> Output:
    """Fit y_it = mu_i + sum of A_j y_i,t-j + B x_it + e_it, and trace its shocks."""
    table = Window(data["main"], spec, context, spec.entity)
    lags, selection = _choose_order(table, spec, context)
    panel = PanelVar(table, spec, lags, context)
    gmm = panel.gmm(panel.system) if spec.method == "gmm" else None
    fit = gmm.fit(spec.steps or 2) if gmm else panel.fit(panel.system)
    context.progress(0.2)
    impact = responses.impact_matrix(fit.sigma, spec.identification)
    dynamics = Dynamics(spec.variables, lag_matrices(fit.coefficients, lags), fit.sigma, impact)
    width = len(spec.variables) * (len(gmm.instruments) if gmm else len(fit.system.names))
    keys, estimates = _estimates(fit, panel.basis, spec)
    tables = {
        "coefficients": keys | estimates.table(spec.confidence),
        "granger": _granger(fit, spec.variables, context),
        **(_gmm_tables(gmm, spec, context) if gmm else {}),
        "lag_selection": selection,
        **dynamics.tables(spec, drawn_responses(fit, spec, width, context)),
        "dropped_rows": panel.dropped_rows,
        "dropped_terms": report_dropped_terms(panel.dropped_terms, context),
    }
    _warn_of_bias(fit, spec, context)
    summary = _summary(fit, gmm, dynamics.spectral_radius, context) | table.dates(fit.system.rows)
    return Output(summary, tables, kept=keep_estimates(estimates, **keys))


def _choose_order(table: Window, spec: VarSpec, context: Context) -> tuple[int, Columns]:
    """The order to fit, and the table `lag_selection`, whose own lost rows are not reported."""
    selection: Columns = {}
    if spec.max_lags:
        quiet = replace(context, warnings=[])
        try:
            selection = lag_selection(PanelVar(table, spec, spec.max_lags, quiet))
        except ModelError as error:
            if isinstance(spec.lags, str):
                raise
            detail = Message("The table lag_selection was skipped. {reason}", reason=error.detail)
            context.warn("test_skipped", detail)
        for notice in quiet.warnings:
            if notice.code in ("test_skipped", "lags_discard_data"):
                context.warn(notice.code, notice.detail)
    if isinstance(spec.lags, int):
        return spec.lags, selection
    lags = best_order(selection, spec.lags)
    if lags == spec.max_lags:
        detail = Message("The criterion chose {lags} lags. Raise `max_lags`.", lags=lags)
        context.warn("lags_at_maximum", detail)
    return lags, selection


def _estimates(fit: VarFit, basis: Floats, spec: VarSpec) -> tuple[Columns, Estimates]:
    """The keys of the table `coefficients`, and the estimates for the terms as they were typed."""
    size, width = fit.coefficients.shape
    keys = grid(equation=spec.variables, term=[*fit.system.names, CONST][:width])
    found = Estimates(
        list(keys["term"]), fit.coefficients.ravel(), fit.covariance, fit.df_inference
    )
    return keys, found.in_terms_of(linalg.block_diag(*[basis[:width, :width]] * size))


def _granger(fit: VarFit, names: list[str], context: Context) -> Columns:
    """Wald tests that all lags of one variable, or of all the others, are 0 in an equation."""
    numbers = np.arange(fit.coefficients.size).reshape(len(names), -1)
    places = numbers[:, : len(names) * fit.system.lags].reshape(len(names), -1, len(names))

    def test(equation: int, causes: list[int]) -> HypothesisTest:
        chosen = places[equation][:, causes].ravel()
        values, covariance = (
            fit.coefficients.ravel()[chosen],
            fit.covariance[np.ix_(chosen, chosen)],
        )
        return chi_square_test(wald_statistic(values, covariance), len(chosen), "")

    rows = []
    for equation, effect in enumerate(names if len(names) > 1 else []):
        others = [j for j in range(len(names)) if j != equation]
        for cause, causes in ({names[j]: [j] for j in others} | {"all": others}).items():
            pair = Message("from {cause:quoted} to {effect:quoted}", cause=cause, effect=effect)
            for result in run_tests({pair: partial(test, equation, causes)}, context).values():
                figures = {
                    "statistic": result.statistic,
                    "df": result.df,
                    "p_value": result.p_value,
                }
                rows.append({"cause": cause, "effect": effect} | figures)
    return from_rows(rows)


def _gmm_tables(gmm: VarGmm, spec: VarSpec, context: Context) -> dict[str, Columns]:
    def hansen() -> HypothesisTest:
        if gmm.second is None:
            raise NotApplicableError(Message("there are too few entities for a second step"))
        null = Message("The over-identifying restrictions hold")
        return chi_square_test(gmm.second.criterion, gmm.surplus, null)

    size, n_entities = len(spec.variables), len(gmm.system.entities)
    if size * gmm.n_instruments >= n_entities:
        context.warn(
            "too_many_instruments",
            Message(
                "{moments} moments for {entities} entities bias the estimates and weaken Hansen's "
                "test. Set `collapse`, lower `max_instrument_lag`, or drop a variable.",
                moments=size * gmm.n_instruments,
                entities=n_entities,
            ),
        )
    rank = gmm.second.weights_rank if gmm.second else size * gmm.n_instruments
    if rank < size * len(gmm.instruments):
        detail = Message("A weighting matrix is singular, and its pseudo-inverse was used.")
        context.warn("singular_weights", detail)
    return {
        "tests": tabulate_tests(run_tests({"hansen": hansen}, context)),
        "instruments": instrument_table(gmm.instruments),
    }


def _warn_of_bias(fit: VarFit, spec: VarSpec, context: Context) -> None:
    length = fit.system.entities.counts.mean()
    if spec.method == "pooled":
        detail = Message(
            "If the entities have effects of their own, pooling overstates persistence. The "
            "method 'gmm' allows for them."
        )
        context.warn("short_panel_bias", detail)
    elif spec.method != "gmm" and length < LONG_PANEL:
        detail = Message(
            "With {n:.0f} rows an entity, '{method}' understates persistence. The method 'gmm' "
            "has no such bias.",
            n=length,
            method=spec.method,
        )
        context.warn("short_panel_bias", detail)


def _summary(fit: VarFit, gmm: VarGmm | None, radius: float, context: Context) -> dict[str, Any]:
    if radius >= 1:
        detail = Message(
            "The system has a root of modulus {radius:.3f}, so its responses do not fade.",
            radius=radius,
        )
        context.warn("unstable_dynamics", detail)
    summary = {
        "n_obs": gmm.n_rows if gmm else len(fit.residuals),
        "n_entities": len(fit.system.entities),
        "lags": fit.system.lags,
        "stable": radius < 1,
        "spectral_radius": radius,
    }
    return summary | ({"n_instruments": gmm.n_instruments} if gmm else {})
