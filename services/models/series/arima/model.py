"""`series.arima`: the orders, the fit, its tests and its forecasts."""

from collections.abc import Sequence

import numpy as np

from schemas.errors import ModelError
from schemas.messages import Message
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output, from_rows
from services.models.core.estimation.inference import run_tests
from services.models.core.estimation.kept import keep_estimates
from services.models.core.estimation.serial import jarque_bera, ljung_box
from services.models.series import design, forecasts
from services.models.series.arima.sample import ArimaSample
from services.models.series.arima.spec import ArimaSpec
from services.models.series.arma_fit import LEAST_ROOT, ArimaFit, require_estimable, search_orders
from services.models.series.decisions import decided
from services.models.series.levels import Levels


def estimate(data: Data, spec: ArimaSpec, context: Context) -> Output:
    """Fit a regression with ARIMA errors by exact maximum likelihood, and forecast."""
    sample = ArimaSample(data["main"], spec, context)
    model, differencing = sample.model, sample.differencing
    require_estimable(model, sample.names)
    choices = _choices(spec, differencing.seasons, len(sample.rows))
    design.joined(dict.fromkeys(sample.names, model.y), _reserved(choices))
    fits = search_orders(model, choices, context.progress)
    regular = [fit for fit in fits if fit.least_root >= LEAST_ROOT]
    fit = min(regular or fits, key=lambda one: one.criteria[spec.criterion])
    estimates, converged = fit.estimates(sample.names)
    _warn(fit, converged, spec, context)
    summary = {
        "n_obs": model.n_obs,
        **sample.window.dates(sample.rows),
        **fit.orders._asdict(),
        "difference": differencing.regular,
        "seasonal_difference": differencing.seasonal,
        "seasons": differencing.seasons,
        "sigma_error_squared": fit.at_best.variance,
        "log_likelihood": fit.at_best.log_likelihood,
        **fit.criteria,
        "converged": converged,
    }
    has_terms = bool(estimates.names)
    tables = {
        "coefficients": estimates.table(spec.confidence) if has_terms else {},
        "order_selection": _selection(fits) if len(fits) > 1 else {},
        "tests": _tests(fit, spec, context),
        "residuals": _residuals(fit, sample),
    }
    if spec.forecast:
        tables |= _forecast(fit, sample, spec)
    return Output(summary, tables, kept=keep_estimates(estimates) if has_terms else {})


def _choices(spec: ArimaSpec, seasons: int, n_rows: int) -> list[Sequence[int]]:
    given = spec.ar, spec.ma, spec.seasonal_ar, spec.seasonal_ma
    for order in given[2:]:
        if order != "auto" and order * seasons >= n_rows:
            detail = f"A seasonal order of {order} reaches back past all {n_rows} rows. Lower it."
            raise ModelError(detail, code="too_few_rows")
    seasonal = int(1 < seasons <= n_rows / 2)
    highest = spec.max_lags, spec.max_lags, seasonal, seasonal
    pairs = zip(given, highest, strict=True)
    return [range(most + 1) if order == "auto" else [order] for order, most in pairs]


def _reserved(choices: list[Sequence[int]]) -> design.Named:
    """The names that ARMA terms may take, which no regressor may have."""
    kinds = zip(("ar", "ma", "sar", "sma"), choices, strict=True)
    return {f"{kind}{j + 1}": np.empty(0) for kind, orders in kinds for j in range(max(orders))}


def _warn(fit: ArimaFit, converged: bool, spec: ArimaSpec, context: Context) -> None:
    design.warn_if_few(fit.model.n_obs - sum(fit.orders) - fit.model.x.shape[1], context)
    if fit.model.n_holes:
        detail = Message("y is missing in {n} periods inside the sample.", n=fit.model.n_holes)
        context.warn("rows_dropped", detail)
    if not converged:
        detail = Message(
            "The search did not reach a regular maximum of the likelihood. The AR and MA parts "
            "may cancel: try lower orders."
        )
        context.warn("not_converged", detail)
    if fit.least_root < LEAST_ROOT:
        detail = Message(
            "A root lies at the unit circle, so the standard errors are not reliable. An AR root "
            "there calls for another difference, and an MA root for one fewer."
        )
        context.warn("parameter_at_bound", detail)
    chosen = ((spec.ar, fit.orders.ar), (spec.ma, fit.orders.ma))
    if spec.max_lags and ("auto", spec.max_lags) in chosen:
        detail = Message(
            "The criterion chose {n} lags, the most that were compared. A higher `max_lags` "
            "may fit better.",
            n=spec.max_lags,
        )
        context.warn("lags_at_maximum", detail)


def _selection(fits: list[ArimaFit]) -> Columns:
    return from_rows(
        fit.orders._asdict()
        | {"log_likelihood": fit.at_best.log_likelihood, **fit.criteria}
        | {"stable": fit.least_root >= LEAST_ROOT}
        for fit in fits
    )


def _tests(fit: ArimaFit, spec: ArimaSpec, context: Context) -> Columns:
    residuals, seasons = fit.at_best.residuals, fit.model.differencing.seasons
    usual = min(2 * seasons if seasons > 1 else 10, len(residuals) // 5)
    lags = max(usual, sum(fit.orders) + 3)
    null = Message("There is no autocorrelation.")
    tests = {
        "ljung_box": lambda: ljung_box(residuals, lags, lags - sum(fit.orders), null),
        "jarque_bera": lambda: jarque_bera(residuals),
    }
    return decided(run_tests(tests, context), spec.significance)


def _residuals(fit: ArimaFit, sample: ArimaSample) -> Columns:
    is_hole = np.isnan(fit.model.y[-len(sample.rows) :])
    values = np.where(is_hole, np.nan, fit.at_best.residuals)
    return {"time": sample.window.labels(sample.rows), "residual": values}


def _forecast(fit: ArimaFit, sample: ArimaSample, spec: ArimaSpec) -> dict[str, Columns]:
    window, rows = sample.window, sample.all_rows
    values, factor = fit.model.forecast(fit.orders, fit.coefficients, fit.at_best, sample.future)
    times, levels = window.after(rows, spec.forecast), Levels.of(spec.y, window, rows[-1])
    return {
        "forecast": forecasts.normal_forecast(spec.y, times, values, factor, spec.confidence),
        "forecast_levels": forecasts.normal_levels(
            levels, times, values, [factor], spec.confidence
        ),
        "history": forecasts.history(spec.y, window.labels(rows), fit.model.y, spec.forecast),
    }
