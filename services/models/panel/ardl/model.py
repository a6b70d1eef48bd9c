"""`panel.ardl`: from a table and a spec to a labelled result."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from schemas.messages import Message
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Arrays, Columns, Output, stack
from services.models.core.data.design import CONST, Sample
from services.models.core.data.magnitudes import require_usual_size
from services.models.core.data.windows import Window
from services.models.core.estimation.equation import AbsorbedSet, Equation, equation_of
from services.models.core.estimation.inference import (
    Estimates,
    HypothesisTest,
    NotApplicableError,
    chi_square_test,
    run_tests,
    tabulate_tests,
)
from services.models.core.estimation.kept import keep_estimates, keep_separate
from services.models.core.estimation.linear import inverse_root
from services.models.core.estimation.perfect_fit import check_perfect_fit
from services.models.core.numerics.arrays import Floats
from services.models.panel.ardl import common_effects, error_correction
from services.models.panel.ardl.entities import EntityFits, estimable, long_enough, mean_group
from services.models.panel.ardl.error_correction import long_run_of
from services.models.panel.ardl.spec import ArdlSpec
from services.models.panel.regression.specification import pesaran_cd

ADJUSTMENT = "adjustment"
LONG_RUN = "long_run:"
_LEVEL = "level:"
_NO_PREDICTION = (
    "Each entity has an equation of its own under this method, and only their means are kept. "
    "Predict from the method 'dfe', or from each entity's own regression."
)


@dataclass
class _ArdlFit:
    """What a method found."""

    fits: EntityFits
    residuals: Floats
    blocks: list[Estimates]
    """Estimates with a joint covariance. The names of theta begin with `LONG_RUN`."""
    adjustments: Floats | None = None
    summary: dict[str, Any] = field(default_factory=dict)
    tests: dict[str, Callable[[], HypothesisTest]] = field(default_factory=dict)
    equation: Equation | None = None


def estimate(data: Data, spec: ArdlSpec, context: Context) -> Output:
    """Fit the long-run relation and the adjustment to it, or the static CCE regression."""
    window = Window(data["main"], spec, context, spec.entity)
    sample = window.sample()
    dynamic = [] if spec.is_static else [*_short_run(spec), f"lag({spec.y})", f"diff({spec.y})"]
    n_columns = 2 * len(spec.x) + len(dynamic) + 3
    context.require("max_cells", n_columns * len(window), "cells of regressors")
    sample.require([spec.y, *spec.x, *dynamic])
    dropped_rows = sample.report()
    for term in (spec.y, *spec.x):
        require_usual_size(sample.values(term), term)
    if spec.is_static:
        fits = common_effects.entity_fits(window, sample.used, spec, context)
        slopes, residuals = common_effects.fit(fits, spec)
        fit = _ArdlFit(fits, residuals, [slopes])
    else:
        fit = _dynamic(window, sample, spec, context)
    series = fit.fits.series
    is_perfect = check_perfect_fit(
        fit.residuals, window.values(spec.y)[series.rows], spec.y, context
    )
    if is_perfect:
        fit.blocks = [Estimates.without_errors(block.names, block.values) for block in fit.blocks]
    periods = window.periods.take(series.rows)
    tests = {"pesaran_cd": partial(pesaran_cd, fit.residuals, series.entities, periods)} | fit.tests
    tables = {
        **_estimate_tables(fit.blocks, spec.confidence),
        "tests": tabulate_tests(run_tests(tests, context, perfect_fit=is_perfect)),
        "entities": _entity_table(fit, context),
        "dropped_rows": dropped_rows,
    }
    summary = {"n_obs": len(series.rows), "n_entities": len(series)} | fit.summary
    return Output(summary | window.dates(series.rows), tables, kept=_kept(fit, spec))


def _short_run(spec: ArdlSpec) -> list[str]:
    wanted = [(spec.y, lag) for lag in range(1, spec.lags)]
    wanted += [(term, lag) for term in spec.x for lag in range(spec.x_lags)]
    return [f"lag(diff({term}), {lag})" if lag else f"diff({term})" for term, lag in wanted]


def _dynamic(window: Window, sample: Sample, spec: ArdlSpec, context: Context) -> _ArdlFit:
    short, k = _short_run(spec), len(spec.x)
    terms = [*short, f"lag({spec.y})", *spec.x, f"diff({spec.y})"]
    table = np.column_stack([np.ones(len(window)), *map(window.values, terms)])
    fits = EntityFits.of(long_enough(window, sample.used, len(terms), context), table)
    if spec.method == "dfe":
        return _fixed_effects(fits, terms, sample, spec, context)
    # The likelihood has no maximum if an entity's dy is fitted exactly.
    fits = estimable(fits, [CONST, *(terms if spec.method == "pmg" else terms[:-1])], context)
    own, long_names = fits.coefficients(), [LONG_RUN + term for term in spec.x]
    phi = len(short) + 1
    names, order = [ADJUSTMENT, *short, CONST], [phi, *range(1, phi), 0]
    if spec.method == "mg":
        joint = mean_group([*long_names, *names], np.hstack([long_run_of(own, k), own[:, order]]))
        return _ArdlFit(fits, fits.residuals(own), [joint], own[:, phi])
    pooled = error_correction.pooled_mean_group(fits, k, context)
    theta = Estimates.from_factor(long_names, pooled.long_run, pooled.factor)
    consistent = mean_group(long_names, long_run_of(own, k))
    return _ArdlFit(
        fits,
        fits.residuals(pooled.coefficients),
        [theta, mean_group(names, pooled.coefficients[:, order])],
        pooled.coefficients[:, phi],
        {"log_likelihood": pooled.log_likelihood},
        {"hausman_textbook": partial(_hausman, consistent, theta, context)},
    )


def _fixed_effects(
    fits: EntityFits, terms: list[str], sample: Sample, spec: ArdlSpec, context: Context
) -> _ArdlFit:
    """Theta comes by the delta method. The coefficients of x are kept too, for predictions."""
    slopes, residuals = error_correction.dynamic_fixed_effects(fits, terms[:-1], context)
    k, size = len(spec.x), len(slopes.values)
    phi, theta = size - k - 1, long_run_of(slopes.values, k)
    by_slopes = np.hstack([np.zeros((k, phi)), theta[:, None], np.eye(k)]) / -slopes.values[phi]
    order = [phi, *range(phi), *range(phi + 1, size)]
    levels = {term: _LEVEL + term for term in spec.x}
    joint = Estimates.from_factor(
        [*(LONG_RUN + term for term in spec.x), ADJUSTMENT, *terms[:phi], *levels.values()],
        np.append(theta, slopes.values[order]),
        np.vstack([by_slopes @ slopes.factor, slopes.factor[order]]),
    )
    entities = fits.series.entities
    constants = entities.means(fits.columns[:, -1] - fits.columns[:, 1:-1] @ slopes.values)
    equation = equation_of(
        sample,
        spec,
        y=terms[-1],
        x=terms[:-1],
        renamed={terms[phi]: ADJUSTMENT} | levels,
        effects=[AbsorbedSet.of(spec.entity, entities, constants)],
    )
    if not -2 < slopes.values[phi] < 0:
        detail = Message("The adjustment is not between -2 and 0, so there is no stable long run.")
        context.warn("unstable_dynamics", detail)
    return _ArdlFit(fits, residuals, [joint], equation=equation)


def _hausman(consistent: Estimates, efficient: Estimates, context: Context) -> HypothesisTest:
    whiten = inverse_root(consistent.covariance - efficient.covariance)
    if whiten.shape[1] < len(whiten):
        detail = Message(
            "The Hausman test has no value, since the mean group's covariance does not exceed the "
            "pooled one."
        )
        context.warn("hausman_indefinite", detail)
        raise NotApplicableError(Message("its difference of covariances is not positive definite"))
    statistic = float(np.sum(((consistent.values - efficient.values) @ whiten) ** 2))
    null = Message("The entities share their long-run coefficients")
    return chi_square_test(statistic, len(whiten), null)


def _estimate_tables(blocks: list[Estimates], confidence: float) -> dict[str, Columns]:
    rows = stack(block.table(confidence) for block in blocks)
    names = rows.pop("term")
    long = [place for place, name in enumerate(names) if name.startswith(LONG_RUN)]
    short = [place for place, name in enumerate(names) if not name.startswith((LONG_RUN, _LEVEL))]

    def table(key: str, places: list[int]) -> Columns:
        labels = [names[place].removeprefix(LONG_RUN) for place in places]
        return {key: labels} | {name: [cells[p] for p in places] for name, cells in rows.items()}

    return {
        "long_run": table("variable", long) if long else {},
        "coefficients": table("term", short),
    }


def _entity_table(fit: _ArdlFit, context: Context) -> Columns:
    if fit.adjustments is None:
        return {}
    entities = fit.fits.series.entities
    if (unstable := fit.adjustments >= 0).any():
        detail = Message(
            "The adjustment is not negative in {entities:quoted}, so these do not return to the "
            "long-run relation.",
            entities=entities.labels[unstable],
        )
        context.warn("unstable_dynamics", detail)
    return {"entity": entities.labels, "n_obs": entities.counts, ADJUSTMENT: fit.adjustments}


def _kept(fit: _ArdlFit, spec: ArdlSpec) -> Arrays:
    equation = fit.equation or Equation(y=spec.y, regressors=[], refusal=_NO_PREDICTION)
    return keep_separate(map(keep_estimates, fit.blocks), independent=False) | equation.kept()
