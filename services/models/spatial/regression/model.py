"""`spatial.regression`: from a table and a spec to a labelled result."""

from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np

from schemas.messages import Message
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output
from services.models.core.data.design import report_dropped_terms
from services.models.core.estimation.covariance import count_clusters
from services.models.core.estimation.inference import Estimates, run_tests, tabulate_tests
from services.models.core.estimation.kept import keep_estimates
from services.models.spatial.regression.comparisons import Comparisons
from services.models.spatial.regression.diagnostics import Diagnostics
from services.models.spatial.regression.dynamics import correct_bias, spectral_radius
from services.models.spatial.regression.impacts import Impacts
from services.models.spatial.regression.information import estimates_of
from services.models.spatial.regression.likelihood import at_bounds, fit_model
from services.models.spatial.regression.prediction import reduced_form
from services.models.spatial.regression.problem import SpatialPanel
from services.models.spatial.regression.spec import SpatialRegressionSpec
from services.models.spatial.regression.structure import ENTITY_VARIANCE, Fit


def estimate(data: Data, spec: SpatialRegressionSpec, context: Context) -> Output:
    """Fit the spatial model that `method` names."""
    panel = SpatialPanel(data, spec, context)
    context.progress(0.1)
    maximum = fit_model(panel.structure, lambda share: context.progress(0.2 + 0.3 * share))
    _warn_of_search(maximum, context)
    fit = _corrected(maximum, panel)
    if spec.covariance == "cluster":
        count_clusters([panel.sample.rows.entities.take(panel.sample.used)], context)
    estimates = estimates_of(fit, cluster=spec.covariance == "cluster")
    _warn_of_null_errors(estimates, fit, panel)
    context.progress(0.6)
    diagnostics = Diagnostics(panel.structure, panel.weights)
    tests = diagnostics.tests() | Comparisons(panel, maximum, estimates).tests()
    results = run_tests(tests, context)
    if "hausman_lr" in results:  # Its twin keeps a row even where it has no value.
        blank = replace(results["hausman_lr"], statistic=np.nan, df=None, p_value=np.nan)
        results.setdefault("hausman_textbook", blank)
    tables = {
        "coefficients": estimates.table(spec.confidence),
        "impacts": _impacts(panel, estimates),
        "tests": tabulate_tests(results),
        "neighbours": panel.weights.neighbours.table(),
        "dropped_rows": panel.dropped_rows,
        "dropped_terms": report_dropped_terms(panel.dropped_terms, context),
    }
    summary = _headline(estimates, fit) | _summary(fit, panel) | {"moran_i": diagnostics.moran_i}
    kept = keep_estimates(estimates) | reduced_form(fit, panel).kept()
    return Output(summary | panel.places.rows.dates(panel.sample.used), tables, kept=kept)


def _headline(estimates: Estimates, fit: Fit) -> dict[str, float]:
    summary: dict[str, float] = {}
    errors = np.sqrt(np.diag(estimates.covariance))
    for name, value, error in zip(estimates.names, estimates.values, errors, strict=True):
        if name in ("rho", "lambda") and name in fit.others:
            summary |= {name: value, f"{name}_std_error": error}
    return summary


def _warn_of_null_errors(estimates: Estimates, fit: Fit, panel: SpatialPanel) -> None:
    names = fit.structure.names
    unknown = np.isnan(estimates.factor[: len(names), 0])
    if unknown.any() and panel.spec.covariance == "cluster":
        detail = Message(
            "A single entity decides each of {terms:quoted}, so its clustered error is null.",
            terms=compress(names, unknown),
        )
        panel.context.warn("single_cluster_group", detail)


def _warn_of_search(fit: Fit, context: Context) -> None:
    if fit.fault:
        detail = Message(
            "The search did not reach a clear maximum: {fault}. Try a simpler `method`.",
            fault=fit.fault,
        )
        context.warn("not_converged", detail)
    if edges := at_bounds(fit):
        detail = Message(
            "The estimate of {names:word} is on the edge of its range, so its errors mislead.",
            names=["sigma_entity_squared" if name == ENTITY_VARIANCE else name for name in edges],
        )
        context.warn("parameter_at_bound", detail)


def _corrected(fit: Fit, panel: SpatialPanel) -> Fit:
    model = fit.structure
    if not (model.is_dynamic and model.lee_yu and model.effects.entity == "fixed"):
        return fit
    corrected = correct_bias(fit, panel.weights)
    if corrected is None:
        detail = Message(
            "The fit is too close to instability, or past it, for its bias to be corrected."
        )
        panel.context.warn("unstable_dynamics", detail)
    return corrected or fit


def _impacts(panel: SpatialPanel, estimates: Estimates) -> Columns:
    model, spec = panel.structure, panel.spec
    terms = [term for term in panel.terms if term in model.names]
    if not terms:
        return {}
    durbin = panel.durbin_weights if panel.lagged_terms else None
    impacts = Impacts(terms, model.lag, durbin, model.is_dynamic)
    return impacts.table(estimates, spec.draws, spec.confidence, panel.context)


def _summary(fit: Fit, panel: SpatialPanel) -> dict[str, Any]:
    model, n_parameters = fit.structure, len(fit.parameters)
    predicted = model.z @ fit.coefficients
    if model.lag:
        predicted = model.lag.solve(fit.others["rho"], predicted)
    pair = [model.effects.demean(values).ravel() for values in (model.y, predicted)]
    summary = {
        "n_obs": model.y.size,
        "n_entities": len(model.y),
        "n_periods": model.y.shape[1],
        "log_likelihood": fit.log_likelihood,
        "sigma_error_squared": fit.error_variance,
        "aic": 2 * n_parameters - 2 * fit.log_likelihood,
        "bic": np.log(model.n_obs) * n_parameters - 2 * fit.log_likelihood,
        "r_squared": np.corrcoef(pair[0], pair[1])[0, 1] ** 2,
        "converged": fit.fault is None,
    }
    if ENTITY_VARIANCE in fit.others:
        summary["sigma_entity_squared"] = fit.others[ENTITY_VARIANCE]
    if model.is_dynamic:
        summary["spectral_radius"] = radius = float(spectral_radius(fit.parameters, panel.weights))
        if radius >= 1:
            detail = Message(
                "The dynamics have a root of modulus {radius:.3f}, so there is no long run.",
                radius=radius,
            )
            panel.context.warn("unstable_dynamics", detail)
    return summary
