"""`volatility.multivariate`: the whole sample and each subsample, and their tables."""

from itertools import pairwise
from typing import Any

import numpy as np

from schemas.messages import Message
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output, from_rows, grid, keyed, stack
from services.models.core.contract.subtask import subtask
from services.models.core.data.describe import descriptives
from services.models.core.estimation.inference import (
    Estimates,
    chi_square_test,
    inference,
    run_tests,
    tabulate_tests,
)
from services.models.core.estimation.kept import keep_estimates, keep_separate
from services.models.core.estimation.serial import serial_tests, shape
from services.models.core.numerics.arrays import Floats, Labels
from services.models.volatility.inference import (
    criteria,
    errors_of,
    warn_if_unstable,
    warn_of_search,
)
from services.models.volatility.multivariate.dcc import fit_dcc
from services.models.volatility.multivariate.diagnostics import engle_sheppard, spillover_table
from services.models.volatility.multivariate.fitted import Fitted, Residuals
from services.models.volatility.multivariate.joint import fit_jointly
from services.models.volatility.multivariate.mean import remove_mean
from services.models.volatility.multivariate.spec import MultivariateSpec
from services.models.volatility.multivariate.structures import correlations_of
from services.models.volatility.returns import Returns, read_returns, warn_if_few, window_of


def estimate(data: Data, spec: MultivariateSpec, context: Context) -> Output:
    """Fit the whole sample, and then each part of it."""
    window = window_of(data["main"], spec, context, spec.variables)
    returns = read_returns(window, spec, spec.variables, context, lags=spec.mean_lags)
    n = len(returns.times)
    stretches = {"all": slice(n)}
    if spec.split:
        edges = pairwise([0, *returns.positions(spec.split, "split"), n])
        stretches |= {str(number): slice(*ends) for number, ends in enumerate(edges, start=1)}
    if not spec.has_spillovers:
        detail = Message(
            "{method:word} has no terms by which one market moves another's variance. To test "
            "that, use `extended_ccc` or `bekk`.",
            method=spec.method,
        )
        context.warn("no_spillover_terms", detail, routine=True)
    parts = {}
    for done, (name, rows) in enumerate(stretches.items()):
        prefix = Message("In subsample {name}: ", name=done) if done else ""
        with subtask(context, prefix, done, len(stretches)) as own:
            parts[name] = _analyse(returns, rows, name, spec, own)
    tables = {
        title: stack(keyed(part.tables[title], subsample=name) for name, part in parts.items())
        for title, table in parts["all"].tables.items()
        if table
    }
    tables["subsamples"] = from_rows({"subsample": name} | p.summary for name, p in parts.items())
    summary = parts["all"].summary | returns.dates(parts["all"].summary["n_obs"])
    kept = keep_separate((part.kept for part in parts.values()), independent=False)
    return Output(summary, tables, kept=kept)


def _analyse(
    whole: Returns, rows: slice, subsample: str, spec: MultivariateSpec, context: Context
) -> Output:
    returns, times = whole.values[:, rows], whole.times[rows]
    residuals, mean_table = remove_mean(returns, spec)
    (k, n), names = residuals.shape, spec.variables
    times, scaled = times[-n:], Residuals(residuals)
    fitted = (fit_dcc if spec.method == "dcc" else fit_jointly)(scaled, spec, context.progress)
    warn_if_few(n, context)
    warn_if_unstable(fitted.spectral_radius, context)
    for maximum, labels in fitted.searches:
        warn_of_search(
            maximum,
            [
                Message("{term} in {equation:label}", term=term, equation=name)
                for name, term in labels
            ],
            context,
        )
    tests = {"engle_sheppard": lambda: engle_sheppard(scaled.standardized(), spec.correlation_lags)}
    if (gain := fitted.gain) is not None:
        null = Message("No market moves another's variance.")
        tests["no_spillover_lr"] = lambda: chi_square_test(max(2 * gain, 0), 2 * k * (k - 1), null)
    variances = np.einsum("iit->it", fitted.path[..., :n])
    tables = {
        "coefficients": _coefficients(fitted, spec),
        "spillover": {} if gain is None else spillover_table(fitted, names),
        "tests": tabulate_tests(run_tests(tests, context)),
        **_correlations(fitted.path[..., :n], times, names),
        "series": grid(variable=names, time=times)
        | {"residual": residuals.ravel(), "variance": variances.ravel()},
        "mean_coefficients": mean_table,
        "descriptives": descriptives(zip(names, returns, strict=True))
        | from_rows(map(shape, returns)),
        "residual_tests": _residual_tests(residuals, variances, spec, context),
        "forecast": _forecast(fitted.path[..., n:], names, whole.after(times[-1], spec.forecast)),
    }
    summary: dict[str, Any] = {
        "start": times[0],
        "end": times[-1],
        "n_obs": n,
        **criteria(fitted.log_likelihood, len(fitted.labels), n),
        "spectral_radius": fitted.spectral_radius,
        "converged": all(maximum.converged for maximum, _ in fitted.searches),
        "n_starts": fitted.searches[-1][0].n_starts,
        "n_starts_agreeing": fitted.searches[-1][0].n_agreeing,
    }
    equations, terms = zip(*fitted.labels, strict=True)
    estimates = Estimates(terms, fitted.estimates, fitted.covariance)
    return Output(
        summary, tables, kept=keep_estimates(estimates, subsample=subsample, equation=equations)
    )


def _coefficients(fitted: Fitted, spec: MultivariateSpec) -> Columns:
    """By equation, with the constant part of each before its alphas and betas."""
    equations = [*spec.variables, "correlation", "distribution"]
    places = [
        (equations.index(e), term.startswith(("alpha:", "beta:"))) for e, term in fitted.labels
    ]
    order = sorted(range(len(places)), key=places.__getitem__)
    keys = from_rows(dict(zip(("equation", "term"), fitted.labels[i], strict=True)) for i in order)
    errors = errors_of(fitted.covariance)
    return keys | inference(fitted.estimates[order], errors[order], spec.confidence)


def _correlations(path: Floats, times: Labels, names: list[str]) -> dict[str, Columns]:
    (i, j), labels = np.triu_indices(len(names), 1), np.array(names, object)
    rho, pairs = correlations_of(path)[i, j], {"variable": labels[i], "other": labels[j]}
    spread = {"mean": rho.mean(axis=1), "min": rho.min(axis=1), "max": rho.max(axis=1)}
    repeated = {key: np.repeat(values, len(times)) for key, values in pairs.items()}
    return {
        "correlations": {**pairs, **spread, "last": rho[:, -1]},
        "correlation_path": {
            **repeated,
            "time": np.tile(times, len(i)),
            "correlation": rho.ravel(),
        },
    }


def _residual_tests(
    residuals: Floats, variances: Floats, spec: MultivariateSpec, context: Context
) -> Columns:
    return stack(
        keyed(tabulate_tests(serial_tests(x, spec.test_lags, context)), variable=name, stage=stage)
        for name, e, h in zip(spec.variables, residuals, variances, strict=True)
        for stage, x in (("before", e), ("after", e / np.sqrt(h)))
    )


def _forecast(path: Floats, names: list[str], times: list[Any]) -> Columns:
    if not times:
        return {}
    return grid(horizon=range(1, path.shape[-1] + 1), variable=names, other=names) | {
        "time": [time for time in times for _ in range(len(names) ** 2)],
        "covariance": path.T.ravel(),
        "correlation": correlations_of(path).T.ravel(),
    }
