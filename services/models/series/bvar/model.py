"""`series.bvar`: the posterior, and forecasts whose bands allow for unknown coefficients."""

import numpy as np

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.names import quoted
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output, grid, stack
from services.models.core.data.windows import SeriesWindow
from services.models.core.estimation import resampling, responses
from services.models.core.estimation.inference import Estimates
from services.models.core.estimation.kept import keep_estimates
from services.models.core.estimation.perfect_fit import is_rounding_noise
from services.models.core.numerics.arrays import Floats, Integers
from services.models.series import design, forecasts
from services.models.series.bvar.posterior import TIGHTNESS_RANGE, MinnesotaVar, Posterior, iterate
from services.models.series.bvar.spec import BvarSpec
from services.models.series.levels import Levels
from services.models.series.paths import lag_matrices

_BATCH_CELLS = 1_000_000
_MOST_KEPT = 2_000  # Coefficients; their joint covariance has the square of this many cells.


def estimate(data: Data, spec: BvarSpec, context: Context) -> Output:
    """Fit a Bayesian VAR, and forecast."""
    names, k = spec.variables, len(spec.variables)
    window = SeriesWindow(data["main"], spec, context, traded=names)
    window.warn_if_ragged(names)
    context.require("max_cells", 3 * len(window) * k * spec.lags, "cells of regressors")
    series = {name: window.values(name) for name in names}
    own = [list(design.lags_of(window, n, v, spec.lags).items()) for n, v in series.items()]
    lags = dict(pair for same_lag in zip(*own, strict=True) for pair in same_lag)
    rows = design.with_lags(design.unbroken_span(window, series), lags)
    terms, y = ["const", *lags], window.series(names, rows)
    x = np.column_stack([np.ones(len(rows)), design.matrix_of(window, lags, rows)])
    psi = np.array([_own_variance(x, y, terms, names, j) for j in range(k)])
    model = MinnesotaVar(x, y, psi, np.ones(k) * spec.prior_mean, spec.decay)
    tightness = _tightness(model, spec, context)
    posterior = model.posterior(tightness)
    errors = np.outer(
        np.sqrt(np.diag(posterior.covariance)), np.linalg.norm(posterior.root, axis=1)
    )
    keys = grid(equation=names, term=terms)
    tables = {
        "coefficients": keys | {"estimate": posterior.mean.T.ravel(), "std_error": errors.ravel()},
        "residual_covariance": responses.covariance_table(posterior.covariance, names),
    }
    if spec.forecast:
        recent = np.vstack([x[-1, 1:].reshape(-1, k)[::-1], y[-1]])[1:]
        tables |= _forecast(posterior, recent, window, rows, spec, context)
    summary = {
        "n_obs": len(rows),
        **window.dates(rows),
        "tightness": tightness,
        "log_marginal_likelihood": posterior.log_marginal_likelihood,
        "spectral_radius": abs(responses.roots(lag_matrices(posterior.mean[1:]))[0]),
    }
    if errors.size > _MOST_KEPT:
        return Output(summary, tables)
    factor = np.kron(np.linalg.cholesky(posterior.covariance), posterior.root)
    estimates = Estimates.from_factor(terms * k, posterior.mean.T.ravel(), factor)
    return Output(summary, tables, kept=keep_estimates(estimates, equation=keys["equation"]))


def _own_variance(x: Floats, y: Floats, terms: list[str], names: list[str], j: int) -> float:
    """psi: the residual variance of one variable on a constant and its own lags."""
    own = [0, *range(1 + j, len(terms), len(names))]
    fit = design.full_rank_fit(x[:, own], y[:, j], [terms[place] for place in own])
    if is_rounding_noise(fit.ssr, float(np.linalg.norm(y[:, j])) + fit.terms_size, 0):
        detail = f"Its own lags explain {quoted(names[j])} exactly, so it has no shock. Drop it."
        raise ModelError(detail, code="perfect_fit")
    return fit.ssr / (len(y) - len(own))


def _tightness(model: MinnesotaVar, spec: BvarSpec, context: Context) -> float:
    if not isinstance(spec.tightness, str):
        return spec.tightness
    tightness = model.best_tightness()
    if np.isclose(tightness, TIGHTNESS_RANGE, rtol=1e-4).any():
        detail = Message(
            "The best tightness, {value}, is at the edge of its range. Check `prior_mean`.",
            value=tightness,
        )
        context.warn("parameter_at_bound", detail)
    return tightness


def _forecast(
    posterior: Posterior,
    recent: Floats,
    window: SeriesWindow,
    rows: Integers,
    spec: BvarSpec,
    context: Context,
) -> dict[str, Columns]:
    steps, times = spec.forecast, window.after(rows, spec.forecast)
    values = iterate(posterior.mean[None], recent, np.zeros((1, steps, recent.shape[1])))[0]
    draws = resampling.resample(
        spec.draws,
        lambda count, rng: posterior.paths(recent, steps, count, rng),
        context,
        batch=int(np.clip(_BATCH_CELLS // posterior.mean.size, 1, 500)),
    )
    errors = resampling.std_errors(draws)
    terms, levels, past = [], {}, []
    for j, name in enumerate(spec.variables):
        low, high = resampling.percentile_band(draws[..., j], spec.confidence)
        columns = {"value": values[:, j], "std_error": errors[:, j], "lower": low, "upper": high}
        terms.append(forecasts.path_table(name, times, **columns))
        past.append(forecasts.history(name, window.labels(rows), window.values(name)[rows], steps))
        if (undo := Levels.of(name, window, rows[-1])) and undo.name not in levels:
            low, high = resampling.percentile_band(undo.apply(draws[..., j]), spec.confidence)
            levels[undo.name] = forecasts.path_table(
                undo.name, times, value=undo.apply(values[:, j]), lower=low, upper=high
            )
    return {
        "forecast": stack(terms),
        "forecast_levels": stack(levels.values()),
        "history": stack(past),
    }
