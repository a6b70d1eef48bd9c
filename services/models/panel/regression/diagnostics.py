"""The tables `tests` and `effect_tests`: which tests apply to a regression, and their results."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.specs.fields import set_name
from services.models.core.contract.output import Columns
from services.models.core.estimation.inference import (
    HypothesisTest,
    NotApplicableError,
    f_test,
    run_tests,
    tabulate_tests,
)
from services.models.panel.regression import fits, specification
from services.models.panel.regression.problem import Regression


def tests(problem: Regression) -> Columns:
    """The table `tests`."""
    spec = problem.spec
    chosen: dict[str, Callable[[], HypothesisTest]] = {"wald": partial(_wald, problem)}
    if spec.method in ("fixed", "random"):
        null = Message("The effects are all equal")
        chosen["limer_f"] = partial(
            specification.effects_f, problem.pooled.solution, 0, problem.within, null
        )
        if spec.has_entity_effects_only() and not spec.weight:
            chosen |= _random_effects_tests(problem)
    if spec.entity and spec.time and spec.method != "between":
        chosen["pesaran_cd"] = partial(_pesaran_cd, problem)
    results = run_tests(chosen, problem.context, perfect_fit=problem.is_perfect)
    if "hausman" in results:  # Its twin keeps a row even where it has no value.
        blank = replace(results["hausman"], statistic=np.nan, p_value=np.nan)
        results.setdefault("hausman_textbook", blank)
    return tabulate_tests({name: results[name] for name in chosen if name in results})


def effect_tests(problem: Regression) -> Columns:
    """The table `effect_tests`: the F for leaving out each set, on the same rows."""
    names = [set_name(effect) for effect in problem.spec.effects or []]
    chosen = {name: partial(_without_set, problem, index) for index, name in enumerate(names)}
    results = run_tests(chosen, problem.context, perfect_fit=problem.is_perfect)
    table = tabulate_tests(results, key="effect")
    return {name: column for name, column in table.items() if name != "null_hypothesis"}


def _wald(problem: Regression) -> HypothesisTest:
    estimates = problem.estimates
    slopes = [name for name in estimates.names if name in problem.slopes]
    statistic = estimates.wald(slopes) / len(slopes)
    return f_test(statistic, len(slopes), problem.small_sample[1], Message("All slopes are 0"))


def _without_set(problem: Regression, index: int) -> HypothesisTest:
    null = Message("The set's effects are all equal")
    if len(problem.effects.sets) == 1:
        return specification.effects_f(problem.pooled.solution, 0, problem.within, null)
    others = problem.effects.without(index)
    restricted = fits.restricted(problem.data, others, problem.within)
    return specification.effects_f(
        restricted, problem.effects.rank_of(others.sets), problem.within, null
    )


def _pesaran_cd(problem: Regression) -> HypothesisTest:
    residuals, weights = problem.fit.solution.residuals, problem.data.weights
    return specification.pesaran_cd(
        residuals if weights is None else residuals / np.sqrt(weights),
        problem.in_fit(problem.entities),
        problem.in_fit(problem.periods),
    )


def _random_effects_tests(problem: Regression) -> dict[str, Callable[[], HypothesisTest]]:
    def random() -> fits.RandomFit:
        try:
            return problem.random
        except ModelError:
            raise NotApplicableError(
                Message("random effects cannot be estimated on these rows")
            ) from None

    def textbook() -> HypothesisTest:
        if result := specification.hausman_textbook(problem.within, random()):
            return result
        problem.context.warn(
            "hausman_indefinite",
            Message(
                "The textbook Hausman test has no value, since its difference of covariances is "
                "not positive definite. Read `hausman` or `hausman_robust`."
            ),
        )
        raise NotApplicableError(Message("its difference of covariances is not positive definite"))

    return {
        "hausman": lambda: specification.hausman(problem.within, random()),
        "hausman_textbook": textbook,
        "hausman_robust": lambda: specification.mundlak(problem.within, random(), problem.entities),
        "breusch_pagan": lambda: specification.breusch_pagan(problem.pooled, problem.entities),
    }
