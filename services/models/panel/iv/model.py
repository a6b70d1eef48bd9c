"""`panel.iv`: from a table and a spec to a labelled result."""

from typing import Any

from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Output, from_rows
from services.models.core.data.design import CONST, report_dropped_terms
from services.models.core.data.singletons import drop_singletons
from services.models.core.estimation.equation import AbsorbedSet, equation_of
from services.models.core.estimation.kept import keep_estimates
from services.models.core.estimation.perfect_fit import warn_of_perfect_fit
from services.models.panel.effects import (
    are_unique,
    kept_effects,
    tabulate_effects,
    warn_if_rank_is_bound,
)
from services.models.panel.iv import anderson_rubin, diagnostics
from services.models.panel.iv.estimators import IvEstimators
from services.models.panel.iv.problem import IvProblem
from services.models.panel.iv.spec import IvSpec
from services.models.panel.sample import complete_rows, window_of


def estimate(data: Data, spec: IvSpec, context: Context) -> Output:
    """Fit y = x'b + effects + error, where the error is uncorrelated with the instruments."""
    window = window_of(data, spec, context)
    sample = complete_rows(window, spec, spec.instruments)
    if spec.drop_singletons:
        drop_singletons(sample, spec.effects or [])
    dropped_rows = sample.report()
    problem = IvProblem(spec, sample, context)
    estimators = IvEstimators(problem)
    if estimators.is_perfect:
        warn_of_perfect_fit(context, spec.y)
    fit = estimators.fit(spec.method)
    context.progress(0.5)
    tests = diagnostics.tests(problem, estimators)
    tables = {
        "coefficients": fit.estimates.table(spec.confidence),
        "tests": tests,
        **diagnostics.first_stages(problem),
        "dropped_rows": dropped_rows,
        "dropped_terms": report_dropped_terms(problem.dropped, context),
    }
    summary: dict[str, Any] = {
        "n_obs": len(sample),
        "n_entities": len(window.entities.take(sample.used)) if spec.entity else None,
        "n_clusters": min(map(len, problem.errors.clusters), default=None),
        "n_instruments": len(problem.instruments),
        "df_inference": fit.estimates.df,
        "kappa": fit.kappa,
        "kleibergen_paap_f": diagnostics.kleibergen_paap(problem),
    }
    if spec.covariance == "driscoll_kraay":
        summary["bandwidth"] = problem.errors.bandwidth
    can_invert = "anderson_rubin" in tests.get("test", []) and not estimators.is_perfect
    if len(problem.endogenous) == 1 and can_invert:
        pieces = anderson_rubin.confidence_set(problem, estimators)
        summary["anderson_rubin_set"] = anderson_rubin.shape_of(pieces)
        tables["anderson_rubin"] = from_rows(
            {"piece": number, "ci_lower": lower, "ci_upper": upper}
            for number, (lower, upper) in enumerate(pieces, start=1)
        )
    effects: list[AbsorbedSet] = []
    if problem.effects and problem.projection:
        warn_if_rank_is_bound(problem.effects, context)
        residual = problem.y - problem.pick(problem.regressors) @ fit.estimates.values
        sets, found = spec.effects or [], problem.projection.effects_in(residual)
        tables["effects"] = tabulate_effects(sets, problem.effects, found, context)
        effects = kept_effects(sets, problem.effects, tables["effects"])
    is_whole = len(problem.regressors) == len(problem.terms)
    equation = equation_of(
        sample,
        spec,
        y=spec.y,
        x=[term for term in spec.x if term != CONST or not spec.intercept],
        effects=effects,
        unique=is_whole and (not problem.effects or are_unique(problem.effects)),
    )
    kept = keep_estimates(fit.estimates) | equation.kept()
    return Output(summary | window.dates(sample.used), tables, kept=kept)
