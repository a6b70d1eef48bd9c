"""`volatility.garch`: jumps and breaks if asked for, the fit, and its tables."""

import numpy as np
import pandas as pd

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.names import quoted
from schemas.terms import Node
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output
from services.models.core.data.observations import Observations
from services.models.core.data.windows import SeriesWindow
from services.models.core.estimation.inference import tabulate_tests
from services.models.core.estimation.kept import keep_estimates
from services.models.core.numerics.arrays import Floats
from services.models.volatility.breaks import icss, jumps
from services.models.volatility.garch.fit import GarchFit
from services.models.volatility.garch.risk import risk_tables
from services.models.volatility.garch.spec import GarchSpec
from services.models.volatility.inference import warn_if_unstable, warn_of_search
from services.models.volatility.returns import Returns, read_returns, warn_if_few, window_of


def estimate(data: Data, spec: GarchSpec, context: Context) -> Output:
    """Fit one model of the variance."""
    window = window_of(data["main"], spec, context, [spec.y], spec.x + spec.variance_x)
    spec, terms = _expanded(window, spec)
    returns = read_returns(window, spec, [spec.y], context, regressors=terms, lags=spec.ar)
    y, times, tables, n_jumps = returns.values[0], returns.times, {}, 0
    observed = y[spec.ar :]
    warn_if_few(len(y), context)
    if spec.jumps == "filter":
        found = jumps.find(y, spec, context)
        y, tables["jumps"], n_jumps = found.filtered, found.table(times), found.count
    breaks = _breaks(y, returns, spec, context)
    fit = GarchFit(y, returns.regressors, breaks, spec, context)
    summary = fit.summary() | {
        **returns.dates(len(fit.standardized)),
        "n_breaks": len(breaks),
        "n_jumps": n_jumps,
        "n_starts": fit.maximum.n_starts,
        "n_starts_agreeing": fit.maximum.n_agreeing,
    }
    warn_of_search(fit.maximum, fit.names, context)
    warn_if_unstable(summary["persistence"], context)
    tables |= {
        "coefficients": fit.coefficient_table(),
        "tests": tabulate_tests(fit.tests(context)),
        "series": {
            "time": times[spec.ar :],
            "value": y[spec.ar :],
            "residual": fit.past.errors,
            "variance": fit.past.variances,
            "standardized": fit.standardized,
        },
        "breaks": icss.table(breaks, times) if spec.breaks else {},
    }
    if spec.forecast and terms and "future" not in data:
        detail = Message("A forecast needs the regressors' next rows, in the role future.")
        context.warn("no_forecast", detail)
    elif spec.forecast:
        future = _future(window, data["future"], terms, spec) if terms else {}
        tables["forecast"] = _forecast(fit, future, returns, context)
    if spec.risk_levels:
        tables |= risk_tables(
            fit, observed, times[spec.ar :], _next(fit, tables, terms, context), context
        )
    return Output(summary, tables, kept=keep_estimates(fit.estimates, equation=fit.equations))


def _expanded(window: SeriesWindow, spec: GarchSpec) -> tuple[GarchSpec, dict[str, Node]]:
    """The spec with a name for each dummy of a `C()`, and every regressor's tree."""
    if not spec.x + spec.variance_x:
        return spec, {}
    sample = window.sample()
    sample.require([spec.y, *spec.x, *spec.variance_x])
    mean, variance = sample.expand(spec.x), sample.expand(spec.variance_x)
    names = {"x": list(mean), "variance_x": list(variance)}
    return spec.model_copy(update=names), mean | variance


def _breaks(y: Floats, returns: Returns, spec: GarchSpec, context: Context) -> list[int]:
    if isinstance(spec.breaks, list):
        return returns.positions(spec.breaks, "breaks")
    found = icss.search((y - y.mean()) ** 2, spec.breaks, spec, context)
    if found:
        detail = Message(
            "The breaks were found in these same returns, and the errors ignore that search. "
            "Compare the fit without them."
        )
        context.warn("breaks_estimated", detail)
    return found


def _forecast(
    fit: GarchFit, future: dict[str, Floats], returns: Returns, context: Context
) -> Columns:
    mean, variance = fit.forecast(fit.spec.forecast, future, context.rng)
    if (variance <= 0).any():
        context.warn("no_forecast", Message("The future regressors make the variance negative."))
        return {}
    return {
        "horizon": np.arange(1, len(mean) + 1),
        "time": returns.after(returns.times[-1], len(mean)),
        "mean": mean,
        "variance": variance,
    }


def _next(
    fit: GarchFit, tables: dict[str, Columns], terms: dict[str, Node], context: Context
) -> tuple[float, float]:
    """The next period's mean and variance; NaN if they need regressors that were not given."""
    if forecast := tables.get("forecast"):
        return forecast["mean"][0], forecast["variance"][0]
    if terms:
        return np.nan, np.nan
    mean, variance = fit.forecast(1, {}, context.rng)
    return mean[0], variance[0]


def _future(
    window: SeriesWindow, ahead: pd.DataFrame, terms: dict[str, Node], spec: GarchSpec
) -> dict[str, Floats]:
    """The regressors in the next rows. Their lags reach back into `main`, as far as `end`."""
    past = window.frame.iloc[window.order[window.between(None, spec.end)[window.order]]]
    table = pd.concat([past, ahead], ignore_index=True)
    is_dated = spec.time in past and spec.time in ahead
    rows = Observations(table, None, spec.time, spec.time_step) if is_dated else Observations(table)
    later = rows.order[rows.order >= len(past)][: spec.forecast]
    future = {term: rows.evaluate(tree)[later] for term, tree in terms.items()}
    for term, values in future.items():
        if np.isfinite(values).sum() < spec.forecast:
            detail = (
                f"The role future lacks {quoted(term)} in one of its first {spec.forecast} rows."
            )
            raise ModelError(detail, code="missing_value")
    return future
