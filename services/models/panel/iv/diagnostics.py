"""The first stages, and the tests of the instruments' strength and validity."""

from collections.abc import Callable
from functools import partial

import numpy as np

from schemas.messages import Message
from services.models.core.contract.output import Columns, from_rows, keyed, stack
from services.models.core.estimation.inference import (
    Estimates,
    HypothesisTest,
    NotApplicableError,
    chi_square_test,
    f_test,
    run_tests,
    tabulate_tests,
    wald_statistic,
)
from services.models.core.estimation.linear import independent_columns
from services.models.core.estimation.perfect_fit import warn_of_perfect_fit
from services.models.core.numerics.arrays import Floats
from services.models.panel.iv.estimators import IvEstimators, canonical_variates
from services.models.panel.iv.problem import IvProblem

WEAK = 10  # The rule of thumb of Staiger and Stock (1997).


def first_stages(problem: IvProblem) -> dict[str, Columns]:
    """The regression of each endogenous term on all the instruments, and the F of the excluded."""
    places, instruments = (
        problem.instruments + problem.exogenous,
        problem.names(problem.instruments),
    )
    tables, rows = [], []
    for place, name in zip(problem.endogenous, problem.names(problem.endogenous), strict=True):
        x = problem.pick([place])[:, 0]
        fit = problem.regress(problem.pick(places), x, problem.names(places))
        tables.append(keyed(fit.table(problem.spec.confidence), equation=name))
        residual = problem.residual(x, problem.basis)
        if is_perfect := problem.vanishes(residual):
            warn_of_perfect_fit(problem.context, name)
        test = {name: partial(_joint_f, fit, instruments, "")}
        found = run_tests(test, problem.context, perfect_fit=is_perfect).get(name)
        explained = np.sum(problem.inner(problem.excluded, x) ** 2)
        rows.append(
            {
                "equation": name,
                "statistic": found.statistic if found else None,
                "df": len(instruments),
                "df_denominator": fit.df,
                "p_value": found.p_value if found else None,
                "partial_r_squared": explained / (explained + problem.inner(residual, residual)),
            }
        )
    return {"first_stage": stack(tables), "first_stage_tests": from_rows(rows)}


def kleibergen_paap(problem: IvProblem) -> float | None:
    """The rk Wald statistic of Kleibergen and Paap (2006), over the number of instruments L.

    It tests that the least correlated canonical variate of the m endogenous terms is unrelated to
    the last L - m + 1 variates of the instruments. With classical errors it is Cragg and Donald's.
    """
    instruments, _, variates = canonical_variates(problem, problem.pick(problem.endogenous))
    if problem.vanishes(problem.residual(variates[:, -1], problem.basis)):
        return None
    try:
        wald = _wald(problem, instruments[:, len(problem.endogenous) - 1 :], variates[:, -1])
    except NotApplicableError as error:
        detail = Message(
            "The test {test} was skipped: {reason}.", test="kleibergen_paap_f", reason=error.args[0]
        )
        problem.context.warn("test_skipped", detail)
        return None
    statistic = wald / len(problem.instruments)
    if statistic < WEAK:
        detail = Message(
            "The Kleibergen-Paap F is {statistic}, under 10, so the instruments are weak. The "
            "estimates may be biased and their intervals too narrow; the Anderson-Rubin test holds "
            "regardless.",
            statistic=statistic,
        )
        problem.context.warn("weak_instruments", detail)
    return statistic


def tests(problem: IvProblem, estimators: IvEstimators) -> Columns:
    """The table `tests`, which does not depend on the method."""
    chosen: dict[str, Callable[[], HypothesisTest]] = {}
    if len(problem.instruments) > len(problem.endogenous):
        name = "sargan" if problem.errors.kind == "classical" else "hansen"
        chosen[name] = partial(_overidentification, problem, estimators)
    chosen["wu_hausman"] = partial(_wu_hausman, problem)
    chosen["anderson_rubin"] = partial(_anderson_rubin, problem)
    return tabulate_tests(run_tests(chosen, problem.context, perfect_fit=estimators.is_perfect))


def _overidentification(problem: IvProblem, estimators: IvEstimators) -> HypothesisTest:
    if problem.errors.kind == "classical":
        e = estimators.residual
        explained = np.sum(problem.inner(problem.basis, e) ** 2) / problem.inner(e, e)
        statistic = float(problem.errors.df_residual(0) * explained)
    else:
        statistic = estimators.criterion()
    df = len(problem.instruments) - len(problem.endogenous)
    return chi_square_test(statistic, df, Message("The over-identifying restrictions hold"))


def _wu_hausman(problem: IvProblem) -> HypothesisTest:
    """The F of the first stages' residuals, added to the least-squares regression."""
    added = problem.residual(problem.pick(problem.endogenous), problem.basis)
    x = np.column_stack([problem.pick(problem.regressors), added])
    norms = problem.norms[problem.regressors + problem.endogenous]
    x = x[:, independent_columns(problem.reduced(x), norms)]
    if problem.errors.df_residual(x.shape[1]) < 1:
        raise NotApplicableError(Message("it has no degrees of freedom"))
    names = [str(place) for place in range(x.shape[1])]
    null = Message("The instrumented terms are exogenous")
    return _joint_f(problem.regress(x, problem.y, names), names[len(problem.regressors) :], null)


def _anderson_rubin(problem: IvProblem) -> HypothesisTest:
    count, df = len(problem.instruments), problem.errors.small_sample(problem.n_moments)[1]
    null = Message("The coefficients of the instrumented terms are 0")
    return f_test(_wald(problem, problem.excluded, problem.y) / count, count, df, null)


def _wald(problem: IvProblem, tested: Floats, outcome: Floats) -> float:
    """The Wald statistic of some orthonormal instruments, in a regression on all of them."""
    residual = problem.residual(outcome, problem.basis)
    if problem.vanishes(residual):
        raise NotApplicableError(Message("its statistic is not finite, as after a perfect fit"))
    covariance = problem.errors.moment_covariance(
        problem.rows(tested), [problem.rows(residual)], problem.n_moments
    )
    return wald_statistic(problem.inner(tested, outcome), covariance)


def _joint_f(fit: Estimates, names: list[str], null: str) -> HypothesisTest:
    return f_test(fit.wald(names) / len(names), len(names), fit.df or 0, null)
