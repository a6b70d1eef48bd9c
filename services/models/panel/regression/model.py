"""`panel.regression`: from a table and a spec to a labelled result."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from schemas.specs.fields import set_name
from schemas.terms import parse_term
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output, keyed, stack
from services.models.core.data.describe import descriptives
from services.models.core.data.design import report_dropped_terms
from services.models.core.estimation.equation import Equation, equation_of
from services.models.core.estimation.kept import keep_estimates
from services.models.core.numerics.arrays import Floats
from services.models.panel.curves import Curves
from services.models.panel.effects import are_unique, effects_table, kept_effects
from services.models.panel.regression import diagnostics
from services.models.panel.regression.problem import Regression
from services.models.panel.regression.spec import RegressionSpec
from services.models.panel.sample import complete_rows, drop_singletons


def estimate(data: Data, spec: RegressionSpec, context: Context) -> Output:
    """Fit y = x'b + effects + error by least squares."""
    sample = complete_rows(data, spec, context)
    if spec.method == "fixed" and spec.drop_singletons:
        drop_singletons(sample, spec.effects or [])
    dropped_rows = sample.report()
    problem = Regression(spec, sample, context)
    estimates = problem.estimates
    context.progress(0.5)
    terms = {name: tree for name, tree in problem.terms.items() if name in estimates.names}
    curves = Curves(estimates, terms, sample, spec.confidence)
    tables = {
        "coefficients": estimates.table(spec.confidence),
        "tests": diagnostics.tests(problem),
        **curves.tables(spec.marginal_effects, context),
        **_effect_tables(problem),
        "descriptives": descriptives(_variables(problem)),
        "means": stack(_means(problem)),
        "dropped_rows": dropped_rows,
        "dropped_terms": report_dropped_terms(problem.dropped_terms, context),
    }
    equation = _equation(problem, tables.get("effects", {}))
    return Output(_summary(problem), tables, kept=keep_estimates(estimates) | equation.kept())


def _equation(problem: Regression, effects: Columns) -> Equation:
    """What `fit.predict` needs. Random effects are left out of it, at their mean of 0."""
    spec = problem.spec
    is_fixed = spec.method == "fixed"
    return equation_of(
        problem.sample,
        spec,
        y=spec.y,
        x=spec.x,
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
    spec, context = problem.spec, problem.context
    if spec.method not in ("fixed", "random"):
        return {}
    data = problem.data
    remainder = data.y - data.design(problem.intercept) @ problem.fit.padded_coefficients
    if spec.method == "random":
        return {"effects": _predicted_effects(problem, remainder)}
    if not problem.effects.rank.exact:
        context.warn(
            "approximate_df",
            "The effects have too many levels for their exact rank to be found. An upper bound is "
            "used, so the errors may be slightly too large.",
        )
    return {
        "effects": effects_table(spec.effects or [], problem.effects, remainder, context),
        "effect_tests": diagnostics.effect_tests(problem),
    }


def _predicted_effects(problem: Regression, remainder: Floats) -> Columns:
    """The best linear predictor of each random effect: its mean residual, shrunk towards 0."""
    random, entities = problem.random, problem.entities
    if random.entity_variance == 0:
        detail = "The variance of the entity effects is estimated at 0, so this is the pooled fit."
        problem.context.warn("zero_entity_variance", detail)
    signal = entities.counts * random.entity_variance
    estimates = signal / (signal + random.error_variance) * entities.means(remainder)
    name = set_name(problem.spec.entity or [])
    return keyed({"level": entities.labels, "estimate": estimates}, effect=name)


def _variables(problem: Regression) -> Iterator[tuple[str, Floats]]:
    """The outcome and each regressor, in all the rows of the table."""
    trees = {problem.spec.y: parse_term(problem.spec.y)} | problem.terms
    return ((name, problem.sample.rows.evaluate(tree)) for name, tree in trees.items())


def _means(problem: Regression) -> Iterator[Columns]:
    for column in problem.spec.describe_by:
        everyone = problem.sample.rows.groups(column)
        for name, values in _variables(problem):
            known = np.isfinite(values) & (everyone.codes >= 0)
            groups = everyone.take(known)
            table: Columns = {"n_obs": groups.counts, "mean": groups.means(values[known])}
            yield keyed({"group": groups.labels} | table, by=column, variable=name)
