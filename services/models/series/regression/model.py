"""`series.regression`: the sample, the chosen estimator, and its tables."""

from dataclasses import dataclass

import numpy as np

from schemas.errors import ModelError
from schemas.names import quoted
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output, keyed, stack
from services.models.core.data.windows import SeriesWindow
from services.models.core.estimation.covariance import hac_factor, robust_factor, usual_bandwidth
from services.models.core.estimation.inference import Estimates, run_tests
from services.models.core.estimation.kept import keep_estimates
from services.models.core.estimation.linear import LeastSquares, least_squares
from services.models.core.estimation.perfect_fit import check_perfect_fit
from services.models.core.numerics.arrays import Floats, Integers
from services.models.series import design
from services.models.series.decisions import decided
from services.models.series.diagnostics import specification_tests
from services.models.series.fit_summary import fit_summary
from services.models.series.regression import cointegration, stability
from services.models.series.regression.spec import SeriesRegressionSpec


@dataclass(frozen=True)
class StaticFit:
    """Least squares of y on the deterministic terms and x."""

    rows: Integers
    names: list[str]
    x: Floats
    y: Floats
    fit: LeastSquares
    is_perfect: bool


def estimate(data: Data, spec: SeriesRegressionSpec, context: Context) -> Output:
    """Fit one time-series regression."""
    window = SeriesWindow(data["main"], spec, context, traded=[spec.y])
    trees = design.expanded(window, spec.y, spec.x)
    window.warn_if_ragged([spec.y], trees)
    regressors = design.evaluated(window, trees)
    rows = design.unbroken_span(window, {spec.y: window.values(spec.y)} | regressors)
    augmenting = _leads_and_lags(window, regressors, spec, context)
    if augmenting:
        # A lead may not pass the sample's last row.
        rows = design.with_lags(rows[: max(len(rows) - spec.leads, 0)], augmenting)
    columns = design.joined(
        design.deterministic_terms(window, spec.deterministic, rows[0]), regressors
    )
    names, x = list(columns), design.matrix_of(window, columns, rows)
    y = design.outcome_of(window, spec.y, rows)
    fit = design.full_rank_fit(x, y, names)
    design.warn_if_few(len(y) - len(names) - len(augmenting), context)
    is_perfect = check_perfect_fit(fit.residuals, y, spec.y, context, fit.terms_size)
    static = StaticFit(rows, names, x, y, fit, is_perfect)
    if spec.method == "ols":
        estimates, output = _ordinary(static, window, spec, context)
    else:
        added = design.matrix_of(window, augmenting, rows)
        estimates, output = _cointegrating(static, added, list(augmenting), spec, context)
    has_trend = spec.deterministic == "trend"
    equation = design.kept_equation(window, rows, spec, y=spec.y, x=spec.x, has_trend=has_trend)
    fitted = x @ estimates.values
    series = {"time": window.labels(rows), "value": y, "fitted": fitted, "residual": y - fitted}
    return Output(
        {"n_obs": len(y), **window.dates(rows), **output.summary},
        {"coefficients": estimates.table(spec.confidence), **output.tables, "series": dict(series)},
        kept=keep_estimates(estimates) | equation,
    )


def _bandwidth(spec: SeriesRegressionSpec, n_obs: int) -> int:
    return usual_bandwidth(n_obs) if spec.bandwidth is None else spec.bandwidth


def _leads_and_lags(
    window: SeriesWindow, regressors: design.Named, spec: SeriesRegressionSpec, context: Context
) -> design.Named:
    """The differences of x that DOLS adds."""
    if spec.method != "dols":
        return {}
    width = len(regressors) * (spec.lags + spec.leads + 1)
    design.require_rows(len(window), width)
    context.require("max_cells", width * len(window), "cells of regressors")
    columns = {}
    for name, values in regressors.items():
        changes = values - window.shift(values, 1)
        for lag in range(-spec.leads, spec.lags + 1):
            function = "lead" if lag < 0 else "lag"
            columns[f"{function}(diff({name}), {abs(lag)})"] = window.shift(changes, lag)
    return columns


def _cointegrating(
    static: StaticFit,
    added: Floats,
    added_names: list[str],
    spec: SeriesRegressionSpec,
    context: Context,
) -> tuple[Estimates, Output]:
    names, y, bandwidth = static.names, static.y, _bandwidth(spec, len(static.y))
    n_x = len(names) - {"none": 0, "constant": 1, "trend": 2}[spec.deterministic]
    if not n_x:
        raise ModelError("The terms of `x` give no regressor here.", code="no_regressors")
    if static.is_perfect:
        estimates = Estimates.without_errors(names, static.fit.coefficients)
    elif spec.method == "fmols":
        estimates = cointegration.fully_modified(static.x, y, static.fit, names, n_x, bandwidth)
    else:
        fit = design.full_rank_fit(np.hstack([static.x, added]), y, names + added_names)
        estimates = cointegration.dynamic(fit, names, bandwidth)
        if check_perfect_fit(fit.residuals, y, spec.y, context, fit.terms_size):
            estimates = Estimates.without_errors(names, estimates.values)
    tests = {
        "engle_granger": lambda: cointegration.engle_granger(
            static.fit.residuals, n_x, spec.deterministic, spec.adf_lags
        )
    }
    results = run_tests(tests, context, perfect_fit=static.is_perfect)
    table = decided(results, spec.significance)
    return estimates, Output({"bandwidth": bandwidth}, {"tests": table})


def _ordinary(
    static: StaticFit, window: SeriesWindow, spec: SeriesRegressionSpec, context: Context
) -> tuple[Estimates, Output]:
    x, y, fit, times = static.x, static.y, static.fit, window.labels(static.rows)
    has_constant = spec.deterministic != "none"
    output = Output(fit_summary(y, fit, has_constant=has_constant, is_perfect=static.is_perfect))
    if spec.covariance == "newey_west":
        output.summary["bandwidth"] = _bandwidth(spec, len(y))
    tests = specification_tests(x, y, fit, spec.lm_lags, context)
    if spec.break_time is not None:
        n_old = _rows_until(window, static.rows, spec)
        tests["chow"] = lambda: stability.chow(x, y, fit.ssr, n_old)
    path = None if static.is_perfect else stability.cusum_path(x, fit)
    tests["cusum"] = lambda: stability.cusum_test(path)
    results = run_tests(tests, context, perfect_fit=static.is_perfect)
    output.tables["tests"] = decided(results, spec.significance)
    if path is not None:
        edge = stability.cusum_critical_value(spec.significance) * stability.cusum_shape(len(path))
        later = times[-len(path) :]
        output.tables["cusum"] = {"time": later, "value": path, "lower": -edge, "upper": edge}
    if spec.breaks is not None and not static.is_perfect:
        output.summary["n_breaks"], tables = _breaks(static, window, spec, context)
        output.tables |= tables
    return _estimates(x, fit, static.names, spec, static.is_perfect), output


def _estimates(
    x: Floats, fit: LeastSquares, names: list[str], spec: SeriesRegressionSpec, is_perfect: bool
) -> Estimates:
    n, k = x.shape
    df = n - k if spec.small_sample else None
    if is_perfect:
        return Estimates.without_errors(names, fit.coefficients, df)
    if spec.covariance == "classical":
        factor = fit.root * np.sqrt(fit.ssr / n)
    elif spec.covariance == "robust":
        factor = robust_factor(fit.root, x * fit.residuals[:, None])
    else:
        factor = hac_factor(fit.root, x * fit.residuals[:, None], _bandwidth(spec, n))
    return Estimates.from_factor(names, fit.coefficients, factor * np.sqrt(n / (df or n)), df)


def _rows_until(window: SeriesWindow, rows: Integers, spec: SeriesRegressionSpec) -> int:
    count = int(window.between(None, spec.break_time)[rows].sum())
    if not 0 < count < len(rows):
        first, last = window.labels(rows[[0, -1]])
        raise ModelError(
            f"`break_time` must part the sample, which runs from {quoted(first)} to "
            f"{quoted(last)}.",
            code="invalid_time",
        )
    return count


def _breaks(
    static: StaticFit, window: SeriesWindow, spec: SeriesRegressionSpec, context: Context
) -> tuple[int, dict[str, Columns]]:
    wanted = spec.breaks if isinstance(spec.breaks, int) else 0
    partitions = stability.bai_perron(static.x, static.fit, max(wanted, spec.max_breaks), spec.trim)
    if wanted >= len(partitions):
        raise ModelError(
            f"With this `trim` the sample has room for {len(partitions) - 1} breaks. Lower "
            "`breaks` or `trim`.",
            code="too_few_rows",
        )
    count = int(np.argmin([one.bic for one in partitions])) if spec.breaks == "bic" else wanted
    regimes = partitions[count].regimes
    last_rows = static.rows[[regime.stop - 1 for regime in regimes[:-1]]]
    dates: Columns = {"break": np.arange(1, count + 1), "time": window.labels(last_rows)}
    return count, {
        "break_selection": {
            "n_breaks": np.arange(len(partitions)),
            "ssr": [one.ssr for one in partitions],
            "bic": [one.bic for one in partitions],
        },
        "breaks": dates if count else {},
        "regime_coefficients": stack(
            keyed(_regime(static, regime, spec, context), regime=number)
            for number, regime in enumerate(regimes, 1)
        ),
    }


def _regime(
    static: StaticFit, part: slice, spec: SeriesRegressionSpec, context: Context
) -> Columns:
    """A regime's own fit. A term that does not vary within it has null cells."""
    x, y = static.x[part], static.y[part]
    fit = least_squares(x, y)
    names = [name for name, kept in zip(static.names, fit.kept, strict=True) if kept]
    is_perfect = check_perfect_fit(fit.residuals, y, spec.y, context, fit.terms_size)
    table = _estimates(x[:, fit.kept], fit, names, spec, is_perfect).table(spec.confidence)
    return stack([table, {"term": [name for name in static.names if name not in names]}])
