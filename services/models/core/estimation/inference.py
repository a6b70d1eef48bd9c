"""Tests and intervals. Tail areas come from survival functions, so that far tails stay exact."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from services.models.core.contract.context import Context
from services.models.core.contract.output import Columns, from_rows
from services.models.core.estimation.linear import pseudo_inverse
from services.models.core.numerics.arrays import Floats


class NotApplicableError(Exception):
    """A test cannot be computed on these data; the message says why."""


@dataclass(frozen=True, kw_only=True)
class HypothesisTest:
    """A row of the table `tests`."""

    statistic: float
    df: int | None = None
    df_denominator: int | None = None
    p_value: float
    null_hypothesis: str


def chi_square_test(statistic: float, df: int, null: str) -> HypothesisTest:
    """A statistic that is chi-square under the null."""
    if df <= 0:
        raise NotApplicableError("it has no degrees of freedom")
    p_value = float(special.chdtrc(df, max(statistic, 0)))
    return HypothesisTest(statistic=statistic, df=df, p_value=p_value, null_hypothesis=null)


def f_test(statistic: float, df: int, df_denominator: int, null: str) -> HypothesisTest:
    """A statistic that is F under the null."""
    if min(df, df_denominator) <= 0:
        raise NotApplicableError("it has no degrees of freedom")
    p_value = float(special.fdtrc(df, df_denominator, max(statistic, 0)))
    return HypothesisTest(
        statistic=statistic,
        df=df,
        df_denominator=df_denominator,
        p_value=p_value,
        null_hypothesis=null,
    )


def nested_f_test(
    restricted: float, ssr: float, df: int, df_residual: int, null: str
) -> HypothesisTest:
    """The classical F from the sums of squared residuals of a restricted and a full fit."""
    statistic = np.divide((restricted - ssr) * df_residual, df * ssr)
    return f_test(float(statistic), df, df_residual, null)


def normal_test(statistic: float, null: str) -> HypothesisTest:
    """A statistic that is standard normal under the null, and rejects on both sides."""
    p_value = float(2 * special.ndtr(-abs(statistic)))
    return HypothesisTest(statistic=statistic, p_value=p_value, null_hypothesis=null)


def wald_statistic(estimates: Floats, covariance: Floats) -> float:
    """B' V^-1 b, for the null that all of b is 0."""
    if not len(estimates):
        raise NotApplicableError("there is nothing to test")
    if not np.isfinite(covariance).all():
        raise NotApplicableError("the covariance is not finite")
    inverse, rank = pseudo_inverse(covariance)
    if rank < len(estimates):
        raise NotApplicableError(f"the covariance of {len(estimates)} estimates has rank {rank}")
    return float(estimates @ inverse @ estimates)


def run_tests(
    tests: Mapping[str, Callable[[], HypothesisTest]], context: Context
) -> dict[str, HypothesisTest]:
    """Compute each test. One that does not apply is left out with a warning, and fails nothing."""
    results = {}
    for name, compute in tests.items():
        try:
            result = compute()
            if not np.isfinite(result.statistic):
                raise NotApplicableError("its statistic is not finite, as after a perfect fit")
            results[name] = result
        except NotApplicableError as reason:
            context.warn("test_skipped", f"The test {name} was skipped: {reason}.")
    return results


def tabulate_tests(results: Mapping[str, HypothesisTest], key: str = "test") -> Columns:
    """The table `tests`; `df_denominator` is there only if some test is an F test."""
    table = from_rows({key: name} | vars(result) for name, result in results.items())
    if not any(table.get("df_denominator", [])):
        table.pop("df_denominator", None)
    return table


@dataclass(frozen=True)
class Estimates:
    """Named estimates with their covariance. Inference is by t(df), or normal if df is None."""

    names: Sequence[str]
    values: Floats
    covariance: Floats
    df: int | None = None

    def table(self, confidence: float, key: str = "term") -> Columns:
        """The table `coefficients`."""
        errors = np.sqrt(np.diag(self.covariance))
        return {key: list(self.names)} | inference(self.values, errors, confidence, self.df)

    def derive(self, values: Floats, jacobian: Floats, confidence: float) -> Columns:
        """The delta method for m functions of the estimates, given their (m, k) Jacobian."""
        variances = np.einsum("ij,jk,ik->i", jacobian, self.covariance, jacobian)
        return inference(values, np.sqrt(variances), confidence, self.df)

    def wald(self, names: Sequence[str]) -> float:
        """The Wald statistic for the null that these estimates are all 0."""
        chosen = np.isin(self.names, names)
        return wald_statistic(self.values[chosen], self.covariance[np.ix_(chosen, chosen)])


def inference(
    estimates: Floats, errors: Floats, confidence: float, df: int | None = None
) -> Columns:
    """The columns from `estimate` to `ci_upper`."""
    statistics = estimates / errors
    margin = critical_value(confidence, df) * errors
    tail = special.ndtr(-abs(statistics)) if df is None else special.stdtr(df, -abs(statistics))
    return {
        "estimate": estimates,
        "std_error": errors,
        "statistic": statistics,
        "p_value": 2 * tail,
        "ci_lower": estimates - margin,
        "ci_upper": estimates + margin,
    }


def critical_value(confidence: float, df: int | None = None) -> float:
    """The half-width, in standard errors, of a two-sided interval."""
    upper = (1 + confidence) / 2
    return float(special.ndtri(upper) if df is None else special.stdtrit(df, upper))
