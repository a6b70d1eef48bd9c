"""Tests and intervals. Tail areas come from survival functions, so that far tails stay exact."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from schemas.messages import Message
from services.models.core.contract.context import Context
from services.models.core.contract.output import Columns, from_rows
from services.models.core.estimation.linear import column_norms, factor_of, pseudo_inverse
from services.models.core.numerics.arrays import Floats

# A combination with less than this share of its parts' errors has no variance but rounding.
_NO_VARIANCE = 1e-12


class NotApplicableError(Exception):
    """A test cannot be computed on these data; its one argument, a `Message`, says why."""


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
        raise NotApplicableError(Message("it has no degrees of freedom"))
    p_value = float(special.chdtrc(df, max(statistic, 0)))
    return HypothesisTest(statistic=statistic, df=df, p_value=p_value, null_hypothesis=null)


def f_test(statistic: float, df: int, df_denominator: int, null: str) -> HypothesisTest:
    """A statistic that is F under the null."""
    if min(df, df_denominator) <= 0:
        raise NotApplicableError(Message("it has no degrees of freedom"))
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
    """Wald's b'V^-1 b, for the null that all of b is 0. `Estimates.wald` keeps more digits."""
    _require_testable(estimates, covariance)
    inverse, rank = pseudo_inverse(covariance)
    _require_full_rank(len(estimates), rank)
    return float(estimates @ inverse @ estimates)


def _require_testable(estimates: Floats, covariance: Floats) -> None:
    if not len(estimates):
        raise NotApplicableError(Message("there is nothing to test"))
    if not np.isfinite(covariance).all():
        raise NotApplicableError(Message("the covariance is not finite"))


def _require_full_rank(size: int, rank: int) -> None:
    if rank < size:
        raise NotApplicableError(
            Message("the covariance of {n} estimates has rank {rank}", n=size, rank=rank)
        )


def run_tests(
    tests: Mapping[str, Callable[[], HypothesisTest]],
    context: Context,
    *,
    perfect_fit: bool = False,
) -> dict[str, HypothesisTest]:
    """Compute each test. One that does not apply is left out with a warning, and fails nothing.

    After a perfect fit every test is null, since it would measure rounding noise.
    """
    if perfect_fit:
        blank = HypothesisTest(statistic=np.nan, p_value=np.nan, null_hypothesis="")
        return dict.fromkeys(tests, blank)
    results = {}
    for name, compute in tests.items():
        try:
            result = compute()
            if not np.isfinite(result.statistic):
                raise NotApplicableError(
                    Message("its statistic is not finite, as after a perfect fit")
                )
            results[name] = result
        except NotApplicableError as error:
            detail = Message(
                "The test {test} was skipped: {reason}.", test=name, reason=error.args[0]
            )
            context.warn("test_skipped", detail)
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
    exact_factor: Floats | None = None
    """F with FF' = `covariance`, if it was computed without forming the covariance."""

    @classmethod
    def from_factor(
        cls, names: Sequence[str], values: Floats, factor: Floats, df: int | None = None
    ) -> Self:
        """Estimates whose tests and derived errors stay precise on badly conditioned regressors."""
        return cls(names, values, factor @ factor.T, df, factor)

    @classmethod
    def without_errors(cls, names: Sequence[str], values: Floats, df: int | None = None) -> Self:
        """The estimates of a perfect fit: their errors, and all that rests on them, are null."""
        return cls.from_factor(names, values, np.full((len(values), 1), np.nan), df)

    @property
    def factor(self) -> Floats:
        """F (k, m) with FF' = `covariance`."""
        return factor_of(self.covariance) if self.exact_factor is None else self.exact_factor

    def in_terms_of(self, basis: Floats) -> "Estimates":
        """The coefficients of X, from those of the well-conditioned X `basis`."""
        values, factor = basis @ self.values, basis @ self.factor
        if np.isfinite(factor).all():
            return Estimates.from_factor(self.names, values, factor, self.df)
        # Some covariances, such as Windmeijer's, need not be positive semi-definite.
        return Estimates(self.names, values, basis @ self.covariance @ basis.T, self.df)

    def table(self, confidence: float, key: str = "term") -> Columns:
        """The table `coefficients`."""
        errors = np.sqrt(np.diag(self.covariance))
        return {key: list(self.names)} | inference(self.values, errors, confidence, self.df)

    def errors_of(self, jacobian: Floats) -> Floats:
        """The standard errors sqrt(diag(J V J')) of m functions with the Jacobian J (m, k)."""
        if self.exact_factor is None:
            return np.asarray(np.sqrt(np.sum(jacobian @ self.covariance * jacobian, axis=1)))
        return column_norms((jacobian @ self.exact_factor).T)

    def derive(self, values: Floats, jacobian: Floats, confidence: float) -> Columns:
        """The delta method for m functions of the estimates, given their (m, k) Jacobian."""
        return inference(values, self.errors_of(jacobian), confidence, self.df)

    def wald(self, names: Sequence[str]) -> float:
        """The Wald statistic for the null that these estimates are all 0."""
        chosen = np.isin(self.names, names)
        if self.exact_factor is None:
            return wald_statistic(self.values[chosen], self.covariance[np.ix_(chosen, chosen)])
        rows = self.exact_factor[chosen]
        return _factored_wald(self.values[chosen], rows, column_norms(rows.T))

    def restriction_wald(self, gaps: Floats, jacobian: Floats) -> float:
        """Wald's g'(J V J')^-1 g, for the null that m functions g of the estimates are all 0."""
        involved = jacobian.any(axis=0)
        factor, slopes = self.factor[involved], jacobian[:, involved]
        return _factored_wald(gaps, slopes @ factor, np.abs(slopes) @ column_norms(factor.T))


def _factored_wald(gaps: Floats, factor: Floats, sizes: Floats) -> float:
    """The statistic g'(GG')^-1 g by the SVD of G, each of whose rows is judged against its size."""
    _require_testable(gaps, factor)
    scale = np.where(sizes > 0, sizes, 1)
    vectors, singular, _ = np.linalg.svd(factor / scale[:, None], full_matrices=False)
    _require_full_rank(len(gaps), int(np.count_nonzero(singular > _NO_VARIANCE)))
    return float(np.sum((vectors.T @ (gaps / scale) / singular) ** 2))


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
