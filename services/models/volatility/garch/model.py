"""`volatility.garch`: jumps and breaks if asked for, the fit, and its tables."""

import numpy as np
import pandas as pd

from schemas.errors import ModelError
from schemas.names import quoted
from schemas.terms import Node
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output
from services.models.core.data.design import Sample
from services.models.core.data.observations import Observations
from services.models.core.estimation.inference import tabulate_tests
from services.models.core.numerics.arrays import Floats
from services.models.volatility.breaks import icss, jumps
from services.models.volatility.garch.fit import Fit
from services.models.volatility.garch.spec import GarchSpec
from services.models.volatility.inference import warn_if_unstable, warn_of_search
from services.models.volatility.returns import Returns, read_returns, warn_if_few


def estimate(data: Data, spec: GarchSpec, context: Context) -> Output:
    """Fit one model of the variance."""
    spec, terms = _expanded(data["main"], spec, context)
    returns = read_returns(data["main"], spec, [spec.y], terms, context)
    y, times, tables, n_jumps = returns.values[0], returns.times, {}, 0
    warn_if_few(len(y), context)
    if spec.jumps == "filter":
        found = jumps.find(y, spec, context)
        y, tables["jumps"], n_jumps = found.filtered, found.table(times), found.count
    breaks = _breaks(y, returns, spec, context)
    fit = Fit(y, returns.regressors, breaks, spec, context)
    summary = fit.summary() | {
        "n_breaks": len(breaks),
        "n_jumps": n_jumps,
        "n_starts": fit.maximum.n_starts,
        "n_starts_agreeing": fit.maximum.n_agreeing,
    }
    warn_of_search(fit.maximum, fit.names, context)
    warn_if_unstable("persistence", summary["persistence"], context)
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
        "forecast": _forecast(fit, terms, data, context),
    }
    return Output(summary, tables)


def _expanded(
    frame: pd.DataFrame, spec: GarchSpec, context: Context
) -> tuple[GarchSpec, dict[str, Node]]:
    """The spec with a name for each dummy of a `C()`, and every regressor's tree."""
    if not (len(frame) and spec.x + spec.variance_x):
        return spec, {}
    sample = Sample(Observations(frame, time=spec.time), context)
    sample.require([spec.y, *spec.x, *spec.variance_x])
    mean, variance = sample.expand(spec.x), sample.expand(spec.variance_x)
    names = {"x": list(mean), "variance_x": list(variance)}
    return spec.model_copy(update=names), mean | variance


def _breaks(y: Floats, returns: Returns, spec: GarchSpec, context: Context) -> list[int]:
    if isinstance(spec.breaks, list):
        return returns.positions(spec.breaks, "breaks")
    found = icss.search((y - y.mean()) ** 2, spec.breaks, spec, context)
    if found:
        context.warn(
            "breaks_estimated",
            "The breaks were found in these same returns, and the errors ignore that search. "
            "Compare the fit without them.",
        )
    return found


def _forecast(fit: Fit, terms: dict[str, Node], data: Data, context: Context) -> Columns:
    spec = fit.spec
    if not spec.forecast:
        return {}
    if terms and "future" not in data:
        context.warn(
            "no_forecast", "A forecast needs the regressors' next rows, in the role future."
        )
        return {}
    mean, variance = fit.forecast(_future(terms, data, spec) if terms else {}, context.rng)
    if (variance <= 0).any():
        context.warn("no_forecast", "The future regressors make the variance negative.")
        return {}
    return {"horizon": np.arange(1, len(mean) + 1), "mean": mean, "variance": variance}


def _future(terms: dict[str, Node], data: Data, spec: GarchSpec) -> dict[str, Floats]:
    """The regressors in the next rows. Their lags reach back into `main`."""
    parts = [data["main"], data["future"]]
    timed = all(spec.time in part for part in parts)
    if timed or not spec.time:
        rows = Observations(pd.concat(parts, ignore_index=True), time=spec.time)
    else:
        parts[0] = parts[0].iloc[Observations(parts[0], time=spec.time).order]
        rows = Observations(pd.concat(parts, ignore_index=True))
    later = rows.order[rows.order >= len(parts[0])][: spec.forecast]
    future = {term: rows.evaluate(tree)[later] for term, tree in terms.items()}
    for term, values in future.items():
        if np.isfinite(values).sum() < spec.forecast:
            detail = (
                f"The role future lacks {quoted(term)} in one of its first {spec.forecast} rows."
            )
            raise ModelError(detail, code="missing_value")
    return future
