"""`panel.regression`: from a table and a spec to a labelled result."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from schemas.messages import Message
from schemas.specs.fields import set_name
from schemas.terms import Node, parse_term
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output, keyed, stack
from services.models.core.data.describe import descriptives, sample_descriptives
from services.models.core.data.design import CONST, Sample, report_dropped_terms
from services.models.core.data.singletons import drop_singletons
from services.models.core.data.windows import Window
from services.models.core.estimation.equation import Equation, Trend, equation_of
from services.models.core.estimation.kept import keep_estimates
from services.models.core.numerics.arrays import Floats
from services.models.panel.curves import Curves
from services.models.panel.effects import (
    are_unique,
    kept_effects,
    tabulate_effects,
    warn_if_rank_is_bound,
)
from services.models.panel.regression import diagnostics
from services.models.panel.regression.problem import Regression
from services.models.panel.regression.spec import TREND, RegressionSpec
from services.models.panel.sample import complete_rows, window_of


def estimate(data: Data, spec: RegressionSpec, context: Context) -> Output:
    """Fit y = x'b + effects + error by least squares."""
    window = window_of(data, spec, context)
    sample = complete_rows(window, spec)
    if spec.method == "fixed" and spec.drop_singletons:
        drop_singletons(sample, spec.effects or [])
    dropped_rows = sample.report()
    problem = Regression(spec, sample, context)
    estimates = problem.estimates
    context.progress(0.5)
    terms = {name: tree for name, tree in problem.terms.items() if name in estimates.names}
    curves = Curves(estimates, terms, sample, spec.confidence)
    variables = {spec.y: parse_term(spec.y)} | problem.terms
    tables = {
        "coefficients": estimates.table(spec.confidence),
        "tests": diagnostics.tests(problem),
        **curves.tables(spec.marginal_effects, context),
        **_effect_tables(problem),
        **_descriptive_tables(window, sample, variables),
        "means": stack(_means(window, variables, spec.describe_by)),
        "dropped_rows": dropped_rows,
        "dropped_terms": report_dropped_terms(problem.dropped_terms, context),
    }
    equation = _equation(problem, tables.get("effects", {}))
    fitted_rows = np.flatnonzero(sample.used)
    if spec.method == "first_difference":
        fitted_rows = fitted_rows[problem.fit.rows]
    return Output(
        _summary(problem) | window.dates(fitted_rows),
        tables,
        kept=keep_estimates(estimates) | equation.kept(),
    )


def _equation(problem: Regression, effects: Columns) -> Equation:
    """What `fit.predict` needs. Random effects are left out of it, at their mean of 0."""
    spec = problem.spec
    is_fixed = spec.method == "fixed"
    trend = None
    if spec.deterministic == "trend":
        trend = Trend(name=TREND, last_value=problem.data.x[:, -1].max())
    return equation_of(
        problem.sample,
        spec,
        y=spec.y,
        x=[term for term in spec.x if term != CONST or not problem.intercept],
        trend=trend,
        differenced=spec.method == "first_difference",
        effects=kept_effects(spec.effects or [], problem.effects, effects) if is_fixed else [],
        unique=not problem.dropped_terms and (not is_fixed or are_unique(problem.effects)),
    )


def _summary(problem: Regression) -> dict[str, Any]:
    spec, fit = problem.spec, problem.fit
    factor, df_inference = problem.small_sample
    unexplained = np.divide(fit.solution.ssr, fit.tss)
    df_total = len(fit.y) - (problem.intercept or spec.method == "fixed")
    summary = {
        "n_obs": len(fit.y),
        "n_entities": len(problem.in_fit(problem.entities)) if spec.entity else None,
        "n_clusters": min(map(len, problem.clusters), default=None),
        "df_residual": fit.df_residual,
        "df_inference": df_inference,
        "small_sample_factor": factor,
        "r_squared": 1 - unexplained,
        "r_squared_adjusted": 1 - unexplained * df_total / fit.df_residual,
        "ssr": fit.solution.ssr,
        "sigma_error": np.sqrt(fit.error_variance),
    }
    if spec.covariance == "driscoll_kraay":
        summary["bandwidth"] = problem.bandwidth
    if spec.method == "random":
        summary["sigma_error"] = np.sqrt(problem.random.error_variance)
        summary["sigma_entity"] = np.sqrt(problem.random.entity_variance)
    return summary | (_panel_r_squared(problem) if spec.method in ("fixed", "random") else {})


def _panel_r_squared(problem: Regression) -> dict[str, Any]:
    slopes = problem.fit.padded_coefficients[int(problem.intercept) :]
    y, index, within = problem.data.y, problem.data.x @ slopes, problem.within
    residuals = within.y - within.x @ slopes
    means = problem.entities.means
    return {
        "r_squared_within": 1 - (residuals @ residuals) / (within.y @ within.y),
        "r_squared_between": (
            _squared_correlation(means(y), means(index)) if problem.spec.entity else None
        ),
        "r_squared_overall": _squared_correlation(y, index),
    }


def _squared_correlation(one: Floats, other: Floats) -> float:
    one, other = one - one.mean(), other - other.mean()
    return float((one @ other) ** 2 / ((one @ one) * (other @ other)))


def _effect_tables(problem: Regression) -> dict[str, Columns]:
    spec, context, data, fit = problem.spec, problem.context, problem.data, problem.fit
    if spec.method == "random":
        remainder = data.y - data.design(problem.intercept) @ fit.padded_coefficients
        return {"effects": _predicted_effects(problem, remainder)}
    if fit.projection is None:
        return {}
    warn_if_rank_is_bound(problem.effects, context)
    effects = fit.projection.effects_in(np.append(-fit.padded_coefficients, 1))
    return {
        "effects": tabulate_effects(spec.effects or [], problem.effects, effects, context),
        "effect_tests": diagnostics.effect_tests(problem),
    }


def _predicted_effects(problem: Regression, remainder: Floats) -> Columns:
    """The best linear predictor of each random effect: its mean residual, shrunk towards 0."""
    random, entities = problem.random, problem.entities
    if random.entity_variance == 0:
        detail = Message(
            "The variance of the entity effects is estimated at 0, so this is the pooled fit."
        )
        problem.context.warn("zero_entity_variance", detail)
    signal = entities.counts * random.entity_variance
    estimates = signal / (signal + random.error_variance) * entities.means(remainder)
    name = set_name(problem.spec.entity or [])
    return keyed({"level": entities.labels, "estimate": estimates}, effect=name)


def _descriptive_tables(
    window: Window, sample: Sample, variables: dict[str, Node]
) -> dict[str, Columns]:
    """The two tables are the same unless rows were lost, and are then computed once."""
    fitted = everything = sample_descriptives(sample, variables)
    if len(sample) < window.inside.sum():
        everything = descriptives(
            (name, window.evaluate(tree)[window.inside]) for name, tree in variables.items()
        )
    return {"descriptives": everything, "sample_descriptives": fitted}


def _means(window: Window, variables: dict[str, Node], columns: list[str]) -> Iterator[Columns]:
    for column in columns:
        everyone = window.groups(column)
        for name, tree in variables.items():
            values = window.evaluate(tree)
            known = np.isfinite(values) & (everyone.codes >= 0) & window.inside
            groups = everyone.take(known)
            table: Columns = {"n_obs": groups.counts, "mean": groups.means(values[known])}
            yield keyed({"group": groups.labels} | table, by=column, variable=name)
