"""The tests of a PSTR. Each adds powers of a variable, times some regressors, to a null model.

They follow Gonzalez, Terasvirta and van Dijk (2005), in the forms of Colletaz and Hurlin (2006).
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from schemas.messages import Message
from services.models.core.contract.context import Context
from services.models.core.contract.output import Columns, keyed, stack
from services.models.core.estimation.inference import (
    HypothesisTest,
    NotApplicableError,
    chi_square_test,
    f_test,
    run_tests,
    tabulate_tests,
    wald_statistic,
)
from services.models.core.numerics.arrays import Floats
from services.models.panel.pstr.problem import standardized
from services.models.panel.pstr.within import NullModel

ORDERS = (1, 2, 3)


@dataclass(frozen=True)
class OrderTests:
    """The four forms of one test, at each order."""

    results: dict[int, dict[str, HypothesisTest]]

    def table(self) -> Columns:
        """The rows, keyed by order and test."""
        parts = (keyed(tabulate_tests(r), order=order) for order, r in self.results.items() if r)
        return {name: column for name, column in stack(parts).items() if name != "null_hypothesis"}

    def evidence(self, order: int, covariance: str) -> tuple[float, float]:
        """The p-value that choices read, and to break ties at 0, minus its statistic.

        Where the clustered test cannot be computed, `f` stands in.
        """
        results = self.results[order]
        test = (results.get("robust_lm") if covariance == "cluster" else None) or results.get("f")
        return (test.p_value, -test.statistic) if test else (math.inf, 0.0)


class Expansion:
    """A null model, extended in turn by some regressors times v, v^2 and v^3."""

    def __init__(self, null: NullModel, regressors: Floats, variable: Floats) -> None:
        """The regressors are in the null model, so standardising v changes no statistic."""
        self._models, v = [null], standardized(variable)
        for order in ORDERS:
            self._models.append(self._models[-1].extended(regressors * v**order))

    def joint(self, name: str, context: Context) -> OrderTests:
        """Tests of all powers up to each order."""
        return OrderTests({k: self._test(0, k, name, context) for k in ORDERS})

    def stepwise(self, name: str, context: Context) -> OrderTests:
        """Tests of each power, given the lower ones."""
        return OrderTests({k: self._test(k - 1, k, name, context) for k in ORDERS})

    def _test(
        self, given: int, order: int, name: str, context: Context
    ) -> dict[str, HypothesisTest]:
        null, wider = self._models[given], self._models[order]
        added = wider.basis[len(null.basis) :]
        n, d, gain = len(null.y), len(added), np.divide(null.ssr - wider.ssr, null.ssr)
        if not d or wider.df_residual < 1:
            reason = (
                Message("too few rows are left") if d else Message("it adds no column to the model")
            )
            detail = Message(
                "The test {name} of order {order} was skipped: {reason}.",
                name=name,
                order=order,
                reason=reason,
            )
            context.warn("test_skipped", detail)
            return {}
        tests = {
            "lm": lambda: chi_square_test(n * gain, d, ""),
            "lr": lambda: chi_square_test(-n * np.log1p(-gain), d, ""),
            "f": lambda: f_test(gain * wider.df_residual / d, d, wider.df_residual, ""),
            "robust_lm": lambda: _robust(null, added),
        }
        forms: dict[str, str] = {
            Message(
                "{form:word} for {name} at order {order}", form=form, name=name, order=order
            ): form
            for form in tests
        }
        results = run_tests({told: tests[form] for told, form in forms.items()}, context)
        return {forms[told]: result for told, result in results.items()}


def _robust(null: NullModel, added: Floats) -> HypothesisTest:
    """s'(sum s_i s_i')^-1 s, where s_i is an entity's sum of added columns times residuals."""
    scores = null.within.sums(added * null.residuals)
    if scores.shape[1] < len(added):
        raise NotApplicableError(Message("there are fewer entities than columns to test"))
    return chi_square_test(wald_statistic(scores.sum(axis=1), scores @ scores.T), len(added), "")


def by_variable(tests: dict[str, OrderTests]) -> Columns:
    """The tests of several candidates as one table."""
    return stack(_keyed_tables(tests))


def _keyed_tables(tests: dict[str, OrderTests]) -> Iterator[Columns]:
    for variable, found in tests.items():
        if table := found.table():
            yield keyed(table, variable=variable)
