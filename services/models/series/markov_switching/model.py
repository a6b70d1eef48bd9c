"""`series.markov_switching`: the sample, the fit, and its tables with the regimes in order."""

import numpy as np

from schemas.errors import ModelError
from schemas.messages import Message
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Output, grid
from services.models.core.data.windows import SeriesWindow
from services.models.core.estimation.criteria import total_criteria
from services.models.core.estimation.inference import Estimates
from services.models.core.estimation.kept import keep_estimates
from services.models.core.estimation.perfect_fit import is_rounding_noise
from services.models.core.numerics.arrays import Floats, Integers
from services.models.core.numerics.optimize import Maximum
from services.models.series import design
from services.models.series.markov_switching.likelihood import Parameters, SwitchingLikelihood
from services.models.series.markov_switching.search import search
from services.models.series.markov_switching.spec import MarkovSwitchingSpec

_FEWEST_IN_REGIME = 10


def estimate(data: Data, spec: MarkovSwitchingSpec, context: Context) -> Output:
    """Fit a Markov-switching regression by maximum likelihood."""
    window = SeriesWindow(data["main"], spec, context, traded=[spec.y])
    columns, switches = {"const": np.ones(len(window))}, [spec.switches("const")]
    trees = design.expanded(window, spec.y, spec.x)
    window.warn_if_ragged([spec.y], trees)
    columns = design.joined(columns, design.evaluated(window, trees))
    # A dummy `C(z)[b]` switches if `C(z)` does.
    switches += [spec.switches(n if n in spec.x else n.rpartition("[")[0]) for n in trees]
    rows = _rows(window, columns, spec)
    fitted, names = rows[spec.lags :], list(columns)
    x, y = design.matrix_of(window, columns, rows), design.outcome_of(window, spec.y, rows)
    plain = design.full_rank_fit(x, y, names)
    if is_rounding_noise(plain.ssr, float(np.linalg.norm(y)) + plain.terms_size, 0):
        raise ModelError("`x` explains y exactly, so there are no regimes.", code="perfect_fit")
    context.require(
        "max_cells", 12 * len(y) * spec.regimes ** (spec.lags + 1), "cells in the filter"
    )
    y_unit, x_units = np.sqrt(plain.ssr / len(y)), np.sqrt((x**2).mean(axis=0))
    model = SwitchingLikelihood(
        y / y_unit,
        x / x_units,
        np.array(switches),
        spec.regimes,
        spec.lags,
        own_variance=spec.switches("variance"),
    )
    design.require_rows(len(fitted), model.size)
    maximum, n_agreeing = search(model, spec.starts, context)
    at, found = model.unpack(maximum.point), model.evaluate(maximum.point)
    order, numbers = _order(at, switches, spec), list(range(1, spec.regimes + 1))
    regimes, estimates = _estimates(model, maximum, order, names, y_unit / x_units)
    transitions = at.transitions[np.ix_(order, order)]
    _warn(maximum, found.smoothed, context)
    log_likelihood = maximum.value - len(fitted) * np.log(y_unit)
    criteria = total_criteria(log_likelihood, model.size, len(fitted))
    summary = {
        "n_obs": len(fitted),
        **window.dates(fitted),
        "log_likelihood": log_likelihood,
        "aic": criteria["aic"],
        "bic": criteria["bic"],
        "converged": maximum.converged,
        "n_starts_agreeing": n_agreeing,
    }
    tables = {
        "coefficients": {"regime": regimes} | estimates.table(spec.confidence),
        "transitions": grid(**{"from": numbers, "to": numbers})
        | {"probability": transitions.ravel()},
        "regimes": {
            "regime": numbers,
            "duration": 1 / (1 - transitions.diagonal()),
            "sigma_error": at.sigma[order] * y_unit,
            "share": found.smoothed.mean(axis=0)[order],
        },
        "probabilities": grid(regime=numbers, time=window.labels(fitted))
        | {
            "filtered": found.filtered.T[order].ravel(),
            "smoothed": found.smoothed.T[order].ravel(),
        },
    }
    return Output(summary, tables, kept=keep_estimates(estimates, regime=list(map(str, regimes))))


def _rows(window: SeriesWindow, columns: design.Named, spec: MarkovSwitchingSpec) -> Integers:
    """The fitted rows, after the `lags` rows before them, which may lie before `start`."""
    series = {spec.y: window.values(spec.y)} | columns
    span = design.unbroken_span(window, series)
    complete = np.sum(list(series.values()), axis=0)
    fitted = design.with_lags(span, design.lags_of(window, spec.y, complete, spec.lags))
    first = int(np.flatnonzero(window.order == fitted[0])[0])
    rows = window.order[first - spec.lags : first + len(fitted)]
    design.matrix_of(window, series, rows)
    return rows


def _order(at: Parameters, switches: list[bool], spec: MarkovSwitchingSpec) -> Integers:
    """By rising constant if that switches, else variance, else the first slope that does."""
    if not switches[0] and spec.switches("variance"):
        return np.argsort(at.sigma)
    return np.argsort(at.slopes[int(np.argmax(switches))])


def _estimates(
    model: SwitchingLikelihood, maximum: Maximum, order: Integers, names: list[str], units: Floats
) -> tuple[list[int | str], Estimates]:
    """Each coefficient's regime, and the coefficients in the data's units."""
    terms = list(zip(names, model.slope_places, units, strict=True))
    cells: list[tuple[int | str, str, int, float]] = [
        (number, name, places[regime], unit)
        for number, regime in enumerate(order, 1)
        for name, places, unit in terms
        if places[0] != places[1]
    ]
    cells += [("all", name, at[0], unit) for name, at, unit in terms if at[0] == at[1]]
    cells += [("all", f"ar{j}", place, 1.0) for j, place in enumerate(model.ar_places, 1)]
    regimes, labels = [cell[0] for cell in cells], [cell[1] for cell in cells]
    chosen, scales = [cell[2] for cell in cells], np.array([cell[3] for cell in cells])
    values = maximum.point[chosen] * scales
    if not maximum.converged:
        return regimes, Estimates.without_errors(labels, values)
    root = maximum.directions @ np.linalg.inv(np.linalg.cholesky(-maximum.hessian)).T
    return regimes, Estimates.from_factor(labels, values, root[chosen] * scales[:, None])


def _warn(maximum: Maximum, smoothed: Floats, context: Context) -> None:
    if not maximum.converged:
        detail = Message(
            "The search did not reach a regular maximum, so there are no standard errors. The data "
            "may not have so many regimes."
        )
        context.warn("not_converged", detail)
    if maximum.constrained:
        detail = Message(
            "A transition probability or a variance is at the edge of its range, and the standard "
            "errors take it as known."
        )
        context.warn("parameter_at_bound", detail)
    if (fewest := smoothed.sum(axis=0).min()) < _FEWEST_IN_REGIME:
        detail = Message(
            "One regime holds only about {n} periods, and may just describe outliers.",
            n=round(fewest),
        )
        context.warn("few_observations", detail)
