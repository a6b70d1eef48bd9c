"""`micro.choice`: from a table and a spec to a labelled result."""

from typing import Any

import numpy as np

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.names import listing, quoted
from schemas.terms import Call, parse_term
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output, keyed, stack
from services.models.core.data.design import CONST, Sample, factor_groups, report_dropped_terms
from services.models.core.data.windows import Window
from services.models.core.estimation.equation import Choice, equation_of
from services.models.core.estimation.inference import (
    Estimates,
    HypothesisTest,
    chi_square_test,
    run_tests,
    tabulate_tests,
)
from services.models.core.estimation.kept import keep_estimates
from services.models.core.numerics.arrays import Floats, Integers
from services.models.micro.choice import estimators
from services.models.micro.choice.estimators import ChoiceFit, Choices
from services.models.micro.choice.margins import marginal_effects
from services.models.micro.choice.probabilities import Cumulative, Multinomial
from services.models.micro.choice.spec import MOST_LEVELS, ChoiceSpec
from services.models.micro.design import Design, without_constant
from services.models.micro.links import LINKS


def estimate(data: Data, spec: ChoiceSpec, context: Context) -> Output:
    """Fit the probability of each level of y."""
    window = Window(data["main"], spec, context, spec.entity)
    sample = window.sample()
    sample.require([spec.outcome_term, *spec.x], [spec.cluster] if spec.cluster else [])
    if spec.weight:
        sample.require_weight(spec.weight)
    dropped_rows = sample.report()
    levels, chosen = _levels(sample, spec)
    mean_weight = sample.values(spec.weight).mean() if spec.weight else 1.0
    weights = sample.values(spec.weight) / mean_weight if spec.weight else None
    choices = Choices(Design.of(sample, spec.x, weights), chosen, weights, spec.y)
    design, clusters = choices.design, sample.groups(spec.cluster) if spec.cluster else None
    fit, keys = _fit(choices, spec, levels, context)
    context.progress(0.7)
    factor = fit.likelihood.covariance_factor(fit.summit, str(spec.covariance), clusters, context)
    if spec.covariance == "classical":
        factor = factor / np.sqrt(mean_weight)
    estimates = Estimates.from_factor(
        keys["term"], fit.basis @ fit.summit.point, fit.basis @ factor
    )
    tables = _parameter_tables(estimates, keys, spec) | {
        "marginal_effects": _effects_table(choices, estimates, levels, sample, spec),
        "tests": _tests(estimates, keys, spec, context),
        "dropped_rows": dropped_rows,
        "dropped_terms": report_dropped_terms(design.dropped, context),
    }
    summary = {
        "n_obs": len(sample),
        "n_clusters": None if clusters is None else len(clusters),
        "log_likelihood": fit.summit.value * len(sample) * mean_weight,
        "pseudo_r_squared": 1 - fit.summit.value / (choices.shares @ np.log(choices.shares)),
    }
    equation = equation_of(
        sample,
        spec,
        y=spec.y,
        x=without_constant(spec.x),
        link=spec.link,
        choice=Choice(kind=spec.kind, levels=levels),
        variants=[] if spec.kind == "binary" else list(map(str, levels)),
        unique=not design.dropped,
    )
    kept = keep_estimates(estimates, **keys) | equation.kept()
    return Output(summary | window.dates(sample.used), tables, kept=kept)


def _levels(sample: Sample, spec: ChoiceSpec) -> tuple[list[Any], Integers]:
    """The levels in their order, and each row's place among them."""
    groups = factor_groups(sample.rows, Call("C", parse_term(spec.y))).take(sample.used)
    count, outcome = len(groups), quoted(spec.y)
    if count < 2:
        detail = (
            f"{outcome} has the same value in every row used, so there is no choice to explain."
        )
        raise ModelError(detail, code="constant_series")
    if count > MOST_LEVELS or (count > 2 and spec.kind == "binary"):
        raise ModelError(
            f"{outcome} has {count:,} values. 'logit' and 'probit' need 2, as a comparison such as "
            f"y > 0 gives; the ordered and multinomial methods take up to {MOST_LEVELS}."
        )
    order = [groups.find(level, "level") for level in spec.levels or []] or list(range(count))
    if sorted(order) != list(range(count)):
        raise ModelError(
            f"`levels` must name each value of {outcome} once: {listing(groups.labels)}."
        )
    return groups.labels[order].tolist(), np.argsort(order)[groups.codes]


def _fit(
    choices: Choices, spec: ChoiceSpec, levels: list[Any], context: Context
) -> tuple[ChoiceFit, dict[str, list[Any]]]:
    """The fit, and the keys of its parameters. A cut has the `equation` threshold."""
    names, link = choices.design.names, LINKS[spec.link]
    n_others, n_rows = len(levels) - 1, len(choices.chosen)
    if spec.kind == "binary":
        return estimators.binary(choices, link), {"term": names}
    if spec.kind == "ordered":
        context.require("max_cells", 2 * n_rows * (len(names) + n_others), "cells of regressors")
        equations = [None] * (len(names) - 1) + [Choice.THRESHOLD] * n_others
        keys = {"equation": equations, "term": names[1:] + levels[:-1]}
        return estimators.ordered(choices, link), keys
    context.require("max_dummies", n_others * len(names), "coefficients")
    context.require("max_cells", n_rows * n_others * len(names), "cells of scores")
    equations = [level for level in levels[1:] for _ in names]
    return estimators.multinomial(choices), {"equation": equations, "term": names * n_others}


def _parameter_tables(
    estimates: Estimates, keys: dict[str, list[Any]], spec: ChoiceSpec
) -> dict[str, Columns]:
    table = estimates.table(spec.confidence)
    if spec.kind != "ordered":
        return {"coefficients": {**keys, **table}}
    k = keys["equation"].count(None)
    cuts = estimates.table(spec.confidence, key="outcome")
    return {
        "coefficients": {name: cells[:k] for name, cells in table.items()} if k else {},
        "thresholds": {name: cells[k:] for name, cells in cuts.items()},
    }


def _effects_table(
    choices: Choices, estimates: Estimates, levels: list[Any], sample: Sample, spec: ChoiceSpec
) -> Columns:
    design, shown = choices.design, slice(1 if spec.kind == "binary" else 0, None)
    model = _probabilities(choices, estimates.values, spec)
    return stack(
        {"outcome": levels[shown]}
        | keyed(estimates.derive(values[shown], jacobian[shown], spec.confidence), variable=name)
        for name, (values, jacobian) in marginal_effects(model, design, sample, spec.x)
    )


def _probabilities(choices: Choices, values: Floats, spec: ChoiceSpec) -> Cumulative | Multinomial:
    x, link = choices.design.x, LINKS[spec.link]
    n, k = x.shape
    shares = (np.ones(n) if choices.weights is None else choices.weights) / n
    if spec.kind == "binary":
        return Cumulative(x, shares, link, values, None)
    if spec.kind == "ordered":
        return Cumulative(x, shares, link, np.append(0, values[: k - 1]), values[k - 1 :])
    return Multinomial(x, shares, np.append(np.zeros(k), values).reshape(-1, k))


def _tests(
    estimates: Estimates, keys: dict[str, list[Any]], spec: ChoiceSpec, context: Context
) -> Columns:
    is_slope = [term != CONST for term in keys["term"]]
    if spec.kind == "ordered":
        is_slope = [equation is None for equation in keys["equation"]]
    picks, null = np.eye(len(is_slope))[is_slope], Message("All slopes are 0")

    def wald() -> HypothesisTest:
        statistic = estimates.restriction_wald(picks @ estimates.values, picks)
        return chi_square_test(statistic, len(picks), null)

    return tabulate_tests(run_tests({"wald": wald} if len(picks) else {}, context))
