"""From a balanced panel to the tables of Callaway and Sant'Anna's method."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.names import listing
from services.models.core.contract.context import Context
from services.models.core.data.design import Sample
from services.models.core.estimation.equation import Equation
from services.models.core.estimation.inference import Estimates, inference
from services.models.core.estimation.linear import column_norms
from services.models.core.estimation.perfect_fit import check_perfect_fit
from services.models.core.numerics.arrays import Floats, Labels
from services.models.impact.did.adoption import Effects
from services.models.impact.did.group_time import Cells, Cohorts, Influenced, by_size
from services.models.impact.did.spec import DidSpec

_FEWEST = 5
_ROUNDING = 1e-13
_NO_PREDICTION = (
    "Callaway and Sant'Anna's method compares means and fits no equation for y. Predict from the "
    "method 'twfe'."
)


def group_time_effects(sample: Sample, cohorts: Floats, spec: DidSpec, context: Context) -> Effects:
    """The cells, and their means by event time, by cohort and overall."""
    y, first, periods = _balanced(sample, cohorts, spec)
    n_cohorts, length = len(np.unique(first[np.isfinite(first)])), len(periods)
    n_rows = min(len(y), (n_cohorts + 1) * length) + n_cohorts + 1
    context.require("max_cells", n_cohorts * length * n_rows, "cells of influence functions")
    panel = Cohorts.of(y, first)
    cells = Cells.of(panel, not_yet_treated=spec.control == "not_yet_treated")
    if cells is None:
        raise ModelError(
            "No treated period has a control. Add entities that are never treated, or, if cohorts "
            "start at different times, set `control` to 'not_yet_treated'.",
            code="not_identified",
        )
    _warn_of_cells(cells, n_cohorts * (length - 1), periods, context)
    is_perfect = check_perfect_fit(panel.series[panel.ones == 0], y.ravel(), spec.y, context)

    def estimates(found: Mapping[Any, Influenced]) -> Estimates:
        values, factor = map(np.array, zip(*found.values(), strict=True))
        return Estimates.from_factor(list(found), values, factor)

    elapsed = cells.time - cells.cohort
    times, starts = np.unique(elapsed), np.unique(cells.cohort[elapsed >= 0])
    events = estimates({str(e): cells.mean_by_size(elapsed == e) for e in times})
    by_cohort = estimates(
        {periods[g]: cells.plain_mean((cells.cohort == g) & (elapsed >= 0)) for g in starts}
    )
    simple, after = cells.mean_by_size(elapsed >= 0), times >= 0
    overall = {
        "simple": simple,
        "cohort": by_size(panel, starts, by_cohort.values, by_cohort.factor),
        "event_time": (events.values[after].mean(), events.factor[after].mean(axis=0)),
    }
    noise = np.inf if is_perfect else _ROUNDING * np.abs(y).max()
    errors = column_norms(cells.influences.T)
    if not is_perfect and (errors <= noise).any():
        detail = Message(
            "Some changes are the same in every entity compared, so those effects have no standard "
            "errors."
        )
        context.warn("perfect_fit", detail)
    errors[errors <= noise] = np.nan
    keys = {"cohort": periods[cells.cohort], "time": periods[cells.time]}
    return Effects(
        _above_noise(events, noise),
        times.tolist(),
        _above_noise(estimates(overall), noise),
        _above_noise(estimates({spec.treatment: simple}), noise),
        Equation(y=spec.y, regressors=[], refusal=_NO_PREDICTION),
        _above_noise(by_cohort, noise),
        {"group_time": {**keys, **inference(cells.values, errors, spec.confidence)}},
    )


def _above_noise(estimates: Estimates, noise: float) -> Estimates:
    """An error that is only rounding becomes null, or it would make rounding look significant."""
    is_real = column_norms(estimates.factor.T) > noise
    factor = np.where(is_real[:, None], estimates.factor, np.nan)
    return Estimates.from_factor(estimates.names, estimates.values, factor)


def _balanced(sample: Sample, cohorts: Floats, spec: DidSpec) -> tuple[Floats, Floats, Labels]:
    """The series (N, T), each entity's first treated column, and the labels of the columns."""
    rows = sample.rows
    order = rows.order[sample.used[rows.order]]
    entities, periods = rows.entities.take(order), rows.periods.take(order)
    if (short := entities.counts < len(periods)).any():
        raise ModelError(
            "The method 'callaway_santanna' needs a balanced panel, but some periods are missing "
            f"for {listing(entities.labels[short])}. Leave those out with `where`, or cut the "
            "sample with `start` and `end`.",
            code="unbalanced_panel",
        )
    positions = rows.positions[order[: len(periods)]]
    if (gaps := np.flatnonzero(np.diff(positions) != 1)).size:
        raise ModelError(
            f"A period is missing between {listing(periods.labels[gaps[0] : gaps[0] + 2])}, so "
            "event times would be wrong." + rows.step_advice,
            code="missing_period",
        )
    first = cohorts[rows.entities.codes[order[:: len(periods)]]] - positions[0]
    if (first < 1).any():
        raise ModelError(
            f"The outcome is not known before {listing(entities.labels[first < 1])} were treated. "
            "Set `start` to its first period.",
            code="missing_value",
        )
    first[first >= len(periods)] = np.inf
    return rows.values(spec.y)[order].reshape(len(entities), -1), first, periods.labels


def _warn_of_cells(cells: Cells, possible: int, periods: Labels, context: Context) -> None:
    if lost := possible - len(cells.values):
        detail = Message(
            "{n} pairs of a cohort and a period have no control, and were left out.", n=lost
        )
        context.warn("cells_dropped", detail)
    panel = cells.panel
    if small := [g for g in np.unique(cells.cohort) if panel.size(panel.cohort == g) < _FEWEST]:
        detail = Message(
            "The cohorts {cohorts:quoted} have fewer than 5 entities, so their standard errors "
            "tend to be too small.",
            cohorts=periods[small],
        )
        context.warn("few_observations", detail)
    if cells.fewest_controls < _FEWEST:
        detail = Message(
            "Some comparisons have fewer than 5 controls, so their standard errors tend to be too "
            "small."
        )
        context.warn("few_observations", detail)
