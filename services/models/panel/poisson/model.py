"""`panel.poisson`: from a table and a spec to a labelled result."""

from dataclasses import replace
from typing import Any

import numpy as np

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.names import listing
from schemas.terms import parse_term
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output
from services.models.core.data.describe import sample_descriptives
from services.models.core.data.design import CONST, Sample, report_dropped_terms
from services.models.core.data.groups import Groups
from services.models.core.data.windows import Window
from services.models.core.estimation.absorb import Absorber
from services.models.core.estimation.covariance import cluster_factor, count_clusters, robust_factor
from services.models.core.estimation.equation import AbsorbedSet, equation_of
from services.models.core.estimation.inference import (
    Estimates,
    chi_square_test,
    run_tests,
    tabulate_tests,
)
from services.models.core.estimation.kept import keep_estimates
from services.models.core.estimation.perfect_fit import warn_of_perfect_fit
from services.models.core.numerics.arrays import Floats
from services.models.panel.effects import are_unique, effects_table, kept_effects
from services.models.panel.poisson.estimator import Counts, PoissonFit, fit_poisson
from services.models.panel.poisson.selection import select
from services.models.panel.poisson.spec import PoissonSpec
from services.models.panel.regression import model as regression
from services.models.panel.regression.spec import RegressionSpec
from services.models.panel.sample import complete_rows, window_of
from services.models.panel.specs import EffectsSpec

# The iterations stop short of rounding, so a perfect fit is one within this share of every y.
_PERFECT = 1e-7


def estimate(data: Data, spec: PoissonSpec, context: Context) -> Output:
    """Fit E y = exp(x'b + effects + offset)."""
    window = window_of(data, spec, context)
    sample = complete_rows(window, spec, filter(None, [spec.offset]))
    terms, dropped_terms = select(sample, spec, window.inside, context)
    dropped_rows = sample.report()
    if not terms:
        raise ModelError(
            f"No regressor is left: each of {listing(spec.x)} is absorbed by the effects or "
            "separated. Absorb fewer effects, or use terms that vary within them.",
            code="no_regressors",
        )
    counts = _counts(sample, spec, sample.matrix(terms.values()))
    fit = fit_poisson(counts, context.progress)
    clusters = [sample.groups(columns) for columns in spec.cluster or []]
    is_perfect = np.abs(counts.y / np.exp(fit.log_mean) - 1).max() < _PERFECT
    if is_perfect:
        warn_of_perfect_fit(context, spec.y)
        estimates = Estimates.without_errors(list(terms), fit.coefficients)
    else:
        factor = _covariance_factor(fit, clusters, context)
        estimates = Estimates.from_factor(list(terms), fit.coefficients, factor)
    totals, growth = _totals(window, spec.y)
    described = {spec.y: parse_term(spec.y)} | {n: t for n, t in terms.items() if n != CONST}
    tables = {
        "coefficients": estimates.table(spec.confidence) | _effect_pct(estimates, counts.x),
        "tests": _tests(estimates, context, perfect_fit=is_perfect),
        "totals": totals,
        "log_linear": _log_linear(data, spec, context) if spec.compare_log_linear else {},
        "sample_descriptives": sample_descriptives(sample, described),
        "dropped_rows": dropped_rows,
        "dropped_terms": report_dropped_terms(dropped_terms, context),
    }
    effects: list[AbsorbedSet] = []
    if counts.effects:
        remainder = fit.log_mean - counts.offset - counts.x @ fit.coefficients
        tables["effects"] = effects_table(spec.effects or [], counts.effects, remainder, context)
        effects = kept_effects(spec.effects or [], counts.effects, tables["effects"])
    equation = equation_of(
        sample,
        spec,
        y=spec.y,
        x=spec.x,
        link="log",
        offset=spec.offset,
        effects=effects,
        unique=not dropped_terms and (not counts.effects or are_unique(counts.effects)),
    )
    summary = {
        "n_obs": len(sample),
        "n_zeros": int(np.count_nonzero(counts.y == 0)),
        "n_clusters": min(map(len, clusters), default=None),
        "deviance": fit.deviance,
        "r_squared": np.corrcoef(counts.y, np.exp(fit.log_mean))[0, 1] ** 2,
        "iterations": fit.iterations,
    }
    return Output(
        summary | growth | window.dates(sample.used),
        tables,
        kept=keep_estimates(estimates) | equation.kept(),
    )


def _counts(sample: Sample, spec: PoissonSpec, x: Floats) -> Counts:
    if len(x) <= x.shape[1]:
        detail = f"{len(x)} rows are too few for {x.shape[1]} coefficients. Use fewer terms."
        raise ModelError(detail, code="too_few_rows")
    sets = [sample.groups(effect) for effect in spec.effects or []]
    return Counts(
        y=sample.values(spec.y),
        x=x,
        offset=sample.values(spec.offset) if spec.offset else np.zeros(len(x)),
        weights=sample.values(spec.weight) if spec.weight else np.ones(len(x)),
        effects=Absorber(sets) if sets else None,
    )


def _covariance_factor(fit: PoissonFit, clusters: list[Groups], context: Context) -> Floats:
    if clusters:
        count = count_clusters(clusters, context)
        factor = cluster_factor(fit.root, fit.scores, clusters, context)
    else:
        count, factor = len(fit.scores), robust_factor(fit.root, fit.scores)
    return np.asarray(factor * np.sqrt(count / (count - 1)))


def _effect_pct(estimates: Estimates, x: Floats) -> Columns:
    is_dummy = ((x == 0) | (x == 1)).all(axis=0) & ~np.isin(estimates.names, CONST)
    return {"effect_pct": np.where(is_dummy, 100 * np.expm1(estimates.values), np.nan)}


def _tests(estimates: Estimates, context: Context, *, perfect_fit: bool) -> Columns:
    slopes = [name for name in estimates.names if name != CONST]
    tests = {
        "wald": lambda: chi_square_test(
            estimates.wald(slopes), len(slopes), Message("All slopes are 0")
        )
    }
    return tabulate_tests(run_tests(tests, context, perfect_fit=perfect_fit))


def _totals(rows: Window, term: str) -> tuple[Columns, dict[str, Any]]:
    """The table `totals` and the summary's growth rates, all for one period of the calendar."""
    if not rows.timeline:
        return {}, {}
    y = rows.values(term)
    known = np.isfinite(y) & (rows.periods.codes >= 0) & rows.inside
    periods = rows.periods.take(known)
    totals, steps = periods.sums(y[known]), periods.means(rows.positions[known].astype(float))
    rates = (totals[1:] / totals[:-1]) ** (1 / np.diff(steps)) - 1
    table: Columns = {"time": periods.labels, "total": totals, "growth": np.append(np.nan, rates)}
    if not len(rates):
        return table, {"growth_compound": None, "growth_mean": None}
    compound = (totals[-1] / totals[0]) ** (1 / (steps[-1] - steps[0])) - 1
    return table, {"growth_compound": compound, "growth_mean": rates.mean()}


def _log_linear(data: Data, spec: PoissonSpec, context: Context) -> Columns:
    """The coefficients of `panel.regression` for log y, whose own warnings are not passed on."""
    options = spec.model_dump(include={*EffectsSpec.model_fields, "covariance"})
    y = f"log({spec.y})" + (f" - ({spec.offset})" if spec.offset else "")
    quiet = replace(context, warnings=[], progress=lambda _: None)
    try:
        output = regression.estimate(data, RegressionSpec(**options | {"y": y}), quiet)
    except ModelError as error:
        detail = Message("The log-linear comparison was skipped. {reason}", reason=error.detail)
        context.warn("test_skipped", detail)
        return {}
    return output.tables["coefficients"]
