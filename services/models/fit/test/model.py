"""`fit.test`: Wald tests and the delta method (Greene 2018, chapter 5).

For q functions g(b) of the coefficients, with Jacobian J, the covariance is J V J', and
W = g'(J V J')^-1 g is chi-square(q) if g = 0. Where the fit uses t(df), W/q is taken as F(q, df).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.names import quoted
from schemas.terms import Name, Node, Operation, walk
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Arrays, Columns, Output, stack
from services.models.core.data.observations import Observations
from services.models.core.data.term_derivatives import derivative
from services.models.core.estimation.inference import (
    Estimates,
    HypothesisTest,
    NotApplicableError,
    chi_square_test,
    f_test,
    run_tests,
    tabulate_tests,
)
from services.models.core.estimation.kept import KeptEstimates, keep_estimates, keep_separate
from services.models.core.numerics.arrays import Floats
from services.models.fit.stored import coefficients_of
from services.models.fit.test.names import CoefficientNames
from services.models.fit.test.spec import HypothesesSpec
from services.models.fit.test.syntax import parse_equation, parse_expression


@dataclass(frozen=True)
class Functions:
    """Functions of the coefficients at the estimate, and the coefficients that they involve."""

    values: Floats
    jacobian: Floats
    involved: Estimates

    def as_estimates(self, names: Sequence[str]) -> Estimates:
        """The functions, with their covariance by the delta method."""
        factor = self.jacobian @ self.involved.factor
        return Estimates.from_factor(names, self.values, factor, self.involved.df)


def estimate(data: Data, spec: HypothesesSpec, context: Context) -> Output:
    """Test each hypothesis, and estimate each combination."""
    fit = context.results["fit"]
    kept = coefficients_of(fit)
    names = CoefficientNames(kept.names)
    hypotheses = {}
    for name, equations in spec.hypotheses.items():
        pairs = [pair for text in equations for pair in parse_equation(text)]
        gaps = [Operation("-", names.resolve(left), names.resolve(right)) for left, right in pairs]
        hypotheses[name] = _evaluate(name, gaps, kept)
    trees = {n: names.resolve(parse_expression(text)) for n, text in spec.combinations.items()}
    combined = [_evaluate(name, [tree], kept).as_estimates([name]) for name, tree in trees.items()]
    tables = {
        "tests": _tests(hypotheses, spec, context),
        "coefficients": stack(one.table(spec.confidence) for one in combined),
    }
    _warn_of_undefined(combined, context)
    summary = {
        "fit_model": fit.model,
        "n_hypotheses": len(hypotheses),
        "n_combinations": len(trees),
    }
    return Output(summary, tables, kept=_keep(trees, combined, kept))


def _evaluate(name: str, trees: Sequence[Node], kept: KeptEstimates) -> Functions:
    """Trees are evaluated as terms, on one row whose columns are the coefficients."""
    by_tree = [{part for part in walk(tree) if isinstance(part, Name)} for tree in trees]
    if not all(by_tree):
        detail = f"An expression of {quoted(name)} names no coefficient."
        raise ModelError(detail, code="invalid_restrictions")
    positions = sorted({int(part.column) for parts in by_tree for part in parts})
    if not kept.independent and len(set(kept.blocks[positions])) > 1:
        raise ModelError(
            f"{quoted(name)} compares coefficients that were estimated apart on the same rows, so "
            "their covariance is not known. Ask about one of the fits at a time.",
            code="invalid_restrictions",
        )
    row = pd.DataFrame([kept.values[positions]], columns=[str(at) for at in positions])
    evaluate = Observations(row).evaluate
    jacobian = np.zeros((len(trees), len(positions)))
    for number, (tree, parts) in enumerate(zip(trees, by_tree, strict=True)):
        for part in parts:
            slope = derivative(tree, part, evaluate)
            jacobian[number, row.columns.get_loc(part.column)] = np.ravel(slope)[0]
    values = np.concatenate([evaluate(tree) for tree in trees])
    jacobian[~np.isfinite(values)] = np.nan
    return Functions(values, jacobian, kept.take(positions))


def _tests(hypotheses: dict[str, Functions], spec: HypothesesSpec, context: Context) -> Columns:
    """Every hypothesis has its row, which is null if it cannot be tested."""
    found = run_tests({name: partial(_wald, gaps) for name, gaps in hypotheses.items()}, context)
    blank = HypothesisTest(statistic=np.nan, p_value=np.nan, null_hypothesis="")
    return tabulate_tests(
        {
            name: replace(found.get(name, blank), null_hypothesis="; ".join(equations))
            for name, equations in spec.hypotheses.items()
        }
    )


def _wald(gaps: Functions) -> HypothesisTest:
    if not np.isfinite(gaps.jacobian).all():
        raise NotApplicableError(Message("it has no value or no derivative at the estimates"))
    statistic = gaps.involved.restriction_wald(gaps.values, gaps.jacobian)
    count, df = len(gaps.values), gaps.involved.df
    if df is None:
        return chi_square_test(statistic, count, "")
    return f_test(statistic / count, count, df, "")


def _warn_of_undefined(combined: Sequence[Estimates], context: Context) -> None:
    if names := [one.names[0] for one in combined if not np.isfinite(one.covariance).all()]:
        detail = Message(
            "There is no standard error for {names:quoted}: the expression has no value or no "
            "derivative at the estimates, or the fit has no errors for its coefficients.",
            names=names,
        )
        context.warn("undefined_combination", detail)


def _keep(trees: dict[str, Node], combined: Sequence[Estimates], kept: KeptEstimates) -> Arrays:
    """The combinations are coefficients in their turn, so a further job can test them."""
    if trees and not kept.blocks.any() and all(np.isfinite(c.covariance).all() for c in combined):
        return keep_estimates(_evaluate("", list(trees.values()), kept).as_estimates(list(trees)))
    return keep_separate(map(keep_estimates, combined), independent=False)
