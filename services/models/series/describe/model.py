"""`series.describe`: moments, tests, correlograms and Hodrick-Prescott cycles."""

import numpy as np
from scipy import special
from statsmodels.tsa.filters.hp_filter import hpfilter
from statsmodels.tsa.stattools import levinson_durbin

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.names import quoted
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output, from_rows, grid, keyed, stack
from services.models.core.contract.subtask import subtask
from services.models.core.data.describe import descriptives
from services.models.core.data.windows import SeriesWindow
from services.models.core.estimation.inference import critical_value
from services.models.core.estimation.serial import autocorrelations, serial_tests, shape
from services.models.core.numerics.arrays import Floats
from services.models.series.decisions import decided
from services.models.series.describe.spec import DescribeSpec


def estimate(data: Data, spec: DescribeSpec, context: Context) -> Output:
    """Describe each series on its own stretch of the sample."""
    window = SeriesWindow(data["main"], spec, context, traded=spec.variables)
    spans = {name: window.span([name]) for name in spec.variables}
    series = {name: window.series([name], rows)[:, 0] for name, rows in spans.items()}
    for name, values in series.items():
        _require_rows(len(values), spec.lags, quoted(name))
    aligned = [window.values(name)[window.rows] for name in series]
    tables = {
        "descriptives": descriptives(series.items()) | from_rows(map(shape, series.values())),
        "variable_tests": stack(_tests(name, x, spec, context) for name, x in series.items()),
        "autocorrelations": stack(
            keyed(_correlogram(x, spec.lags, spec.confidence), variable=name)
            for name, x in series.items()
        ),
        "correlations": grid(variable=spec.variables, other=spec.variables)
        | from_rows(_pearson(x, y) for x in aligned for y in aligned),
    }
    if spec.hp_lambda:
        tables |= _cycles(window, spec)
    summary = {"n_variables": len(series), "n_obs": max(map(len, series.values()))}
    return Output(summary | window.dates(np.concatenate(list(spans.values()))), tables)


def _require_rows(n: int, lags: int, what: str) -> None:
    if n < lags + 2:
        detail = f"Too few rows: {n} in {what}, and {lags} lags need {lags + 2}. Lower `lags`."
        raise ModelError(detail, code="too_few_rows")


def _tests(name: str, x: Floats, spec: DescribeSpec, context: Context) -> Columns:
    with subtask(context, Message("For {name:label}: ", name=name)) as own:
        results = serial_tests(x - x.mean(), spec.lags, own)
    return keyed(decided(results, spec.significance), variable=name)


def _correlogram(x: Floats, lags: int, confidence: float) -> Columns:
    acf = autocorrelations(x, lags)
    pacf = levinson_durbin(acf, lags, isacov=True)[2]
    margin = np.full(lags, critical_value(confidence) / np.sqrt(len(x)))
    return {"lag": np.arange(1, lags + 1), "acf": acf[1:], "pacf": pacf[1:], "margin": margin}


def _correlation(x: Floats, y: Floats) -> float:
    x, y = x - x.mean(), y - y.mean()
    return float(np.clip(x @ y / np.sqrt((x @ x) * (y @ y)), -1, 1))


def _pearson(x: Floats, y: Floats) -> dict[str, float]:
    """The correlation on the rows that two series share, and its t test."""
    shared = np.isfinite(x + y)
    n = int(shared.sum())
    r = _correlation(x[shared], y[shared]) if n > 2 else np.nan
    return {"correlation": r, "n_obs": n, "p_value": special.betainc(n / 2 - 1, 0.5, 1 - r * r)}


def _cycles(window: SeriesWindow, spec: DescribeSpec) -> dict[str, Columns]:
    names, rows = spec.variables, window.span(spec.variables)
    _require_rows(len(rows), spec.lags, "the stretch that all variables share")
    window.warn_if_ragged(names)
    levels = window.series(names, rows).T
    cycles = np.array([hpfilter(x - x.mean(), spec.hp_lambda)[0] for x in levels])
    spread, first, n = cycles.std(axis=1, ddof=1), cycles[0], len(rows)
    shifts = range(-spec.lags, spec.lags + 1)
    crossed = [
        _correlation(cycle[max(s, 0) : n + min(s, 0)], first[max(-s, 0) : n - max(s, 0)])
        for cycle in cycles
        for s in shifts
    ]
    return {
        "cycles": grid(variable=names, time=window.labels(rows))
        | {"trend": (levels - cycles).ravel(), "cycle": cycles.ravel()},
        "cycle_moments": {
            "variable": names,
            "std_dev": spread,
            "relative_std_dev": spread / spread[0],
            "correlation": [_correlation(cycle, first) for cycle in cycles],
            "autocorrelation": [autocorrelations(cycle, 1)[1] for cycle in cycles],
        },
        "cross_correlations": grid(variable=names, shift=shifts) | {"correlation": crossed},
    }
