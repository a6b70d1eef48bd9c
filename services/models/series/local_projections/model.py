"""`series.local_projections`: y_(t+h) = b_h shock_t + controls + e, for each h (Jorda 2005)."""

import numpy as np

from schemas.terms import parse_term
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output, grid
from services.models.core.data.windows import SeriesWindow
from services.models.core.estimation.inference import critical_value
from services.models.core.estimation.perfect_fit import is_rounding_noise, warn_of_perfect_fit
from services.models.core.estimation.unit_root import long_run_variance
from services.models.core.numerics.arrays import Floats
from services.models.series import design
from services.models.series.local_projections.spec import LocalProjectionsSpec


def estimate(data: Data, spec: LocalProjectionsSpec, context: Context) -> Output:
    """Project every variable, and its running sum, at every horizon."""
    names, k = spec.variables, len(spec.variables)
    window = SeriesWindow(data["main"], spec, context, traded=names)
    trees = design.expanded(window, spec.shock, spec.x)
    window.warn_if_ragged(names)
    controls, shock = design.evaluated(window, trees), {spec.shock: window.values(spec.shock)}
    series = {name: window.values(name) for name in names}
    context.require("max_cells", 3 * len(window) * (k + 1) * spec.lags, "cells of regressors")
    lagged = series | ({} if parse_term(spec.shock) in map(parse_term, names) else shock)
    lags = design.joined(*(design.lags_of(window, n, v, spec.lags) for n, v in lagged.items()))
    rows = design.with_lags(design.unbroken_span(window, series | shock | controls), lags)
    # The responses may run on after the shock and the controls have ended.
    later = design.unbroken_span(window, series)
    y = window.series(names, later[window.positions[later] >= window.positions[rows[0]]])
    columns = design.joined({"const": np.ones(len(window))}, controls, lags, shock)
    x = design.matrix_of(window, columns, rows)
    counts = np.minimum(len(x), len(y) - np.arange(spec.horizon + 1))
    design.require_rows(int(counts[-1]), len(columns))
    design.warn_if_few(int(counts[-1]) - len(columns), context)
    design.full_rank_fit(x[: counts[-1]], y[: counts[-1], 0], list(columns))
    given = {parse_term(spec.shock), *trees.values()}
    values, errors = np.empty((2, 2 * k, len(counts)))
    sums = np.zeros((len(x), k))
    for h, n in enumerate(counts):
        context.progress(h / len(counts))
        sums = sums[:n] + y[h : h + n]
        bandwidth = h + 1 if spec.bandwidth is None else spec.bandwidth
        values[:, h], errors[:, h] = _project(x[:n], np.hstack([y[h : h + n], sums]), bandwidth)
        for j in np.flatnonzero(np.isnan(errors[:k, h])):
            if h == 0 and parse_term(names[j]) in given:  # Its impact is fixed by construction.
                values[[j, k + j], 0] = parse_term(names[j]) == parse_term(spec.shock)
                errors[[j, k + j], 0] = 0
            else:
                warn_of_perfect_fit(context, names[j])
    keys = grid(shock=[spec.shock], response=names, horizon=range(len(counts)))
    keys["n_obs"] = np.tile(counts, k)
    return Output(
        {"n_obs": len(rows), **window.dates(rows)},
        {
            "irf": keys | _band(values[:k], errors[:k], spec.confidence),
            "cumulative_irf": keys | _band(values[k:], errors[k:], spec.confidence),
        },
    )


def _project(x: Floats, outcomes: Floats, bandwidth: int) -> tuple[Floats, Floats]:
    """The last regressor's coefficient for each outcome, and its Newey-West error.

    The coefficient is a'y, for a the last column of Q over the last cell of R, so its variance is
    the long-run variance of a_t e_t. The error is NaN where the fit is exact.
    """
    basis, triangle = np.linalg.qr(x)
    weights = basis[:, -1] / triangle[-1, -1]
    residuals = outcomes - basis @ (basis.T @ outcomes)
    errors = np.sqrt(len(x) * long_run_variance(residuals.T * weights, bandwidth))
    for j, (e, y) in enumerate(zip(residuals.T, outcomes.T, strict=True)):
        if is_rounding_noise(e @ e, float(np.linalg.norm(y)), float(np.linalg.norm(y - y.mean()))):
            errors[j] = np.nan
    return weights @ outcomes, errors


def _band(values: Floats, errors: Floats, confidence: float) -> Columns:
    values, errors = values.ravel(), errors.ravel()
    margin = critical_value(confidence) * errors
    return {
        "value": values,
        "std_error": errors,
        "lower": values - margin,
        "upper": values + margin,
    }
