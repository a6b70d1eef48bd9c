"""What every system reports: its summary, the fit of its equations, and its estimates' columns."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from schemas.errors import ModelError
from schemas.messages import Message
from services.models.core.contract.context import Context
from services.models.core.contract.output import Columns
from services.models.core.data.groups import Groups
from services.models.core.estimation.covariance import count_clusters
from services.models.core.estimation.inference import (
    HypothesisTest,
    NotApplicableError,
    chi_square_test,
    inference,
)
from services.models.core.estimation.linear import column_norms
from services.models.core.numerics.arrays import Floats, Integers
from services.models.demand.estimator import Fit, residual_covariance

_FEW_DEGREES_OF_FREEDOM = 15
_UNSETTLED = Message("a fit that it needs did not converge")
_FAILURES = {
    "too_few_rows": Message("a fit that it needs has too few observations"),
    "collinear": Message("a fit that it needs has collinear terms"),
    "singular_covariance": Message("a fit that it needs has a singular residual covariance"),
}


def check_size(n_coefficients: int, clusters: Groups | None, context: Context) -> None:
    """Refuse, before any fit, a system that is too large."""
    context.require("max_cells", 8 * n_coefficients**2, "cells in the normal equations")
    if clusters is not None:
        context.require("max_cells", len(clusters) * n_coefficients, "scores of clusters")


def check_clusters(clusters: Groups | None, context: Context, *, is_group: bool = False) -> bool:
    """Whether some rows can have errors. One cluster is refused, unless they are only a group."""
    if clusters is None:
        return True
    if is_group and len(clusters) == 1:
        detail = Message("The rows lie in a single cluster, so the errors and tests are null.")
        context.warn("single_cluster_group", detail)
        return False
    count_clusters([clusters], context)
    return True


def summarize(fit: Fit, context: Context, remedy: str = "") -> dict[str, Any]:
    """The summary of the reported fit, with warnings of what makes it doubtful."""
    if not fit.converged:
        detail = Message(
            "The estimates still moved after {n} rounds.{remedy}", n=fit.iterations, remedy=remedy
        )
        context.warn("not_converged", detail)
    if fit.df.min() < _FEW_DEGREES_OF_FREEDOM:
        detail = Message(
            "With {df} residual degrees of freedom, the tests reject too often.", df=fit.df.min()
        )
        context.warn("few_observations", detail)
    return {
        "n_obs": fit.system.n_obs,
        "log_likelihood": fit.log_likelihood,
        "iterations": fit.iterations,
        "converged": fit.converged,
    }


def estimate_columns(values: Floats, variances: Floats, fit: Fit, equation: int = 0) -> Columns:
    """The columns from `estimate` to `ci_upper`. A value that is fixed has no test."""
    errors = np.sqrt(np.maximum(variances, 0))
    df = int(fit.df[equation]) if fit.spec.small_sample else None
    columns = inference(values, errors, fit.spec.confidence, df)
    return columns | {
        name: np.where(errors > 0, columns[name], np.nan) for name in ("statistic", "p_value")
    }


def equation_table(
    names: Sequence[str], ssr: Floats, variation: Floats, divisor: Integers | int
) -> Columns:
    """The table `equations`, from the sums of squares of the residuals and round the means."""
    return {
        "equation": list(names),
        "r_squared": 1 - ssr / variation,
        "sigma_error": np.sqrt(ssr / divisor),
    }


def durbin_watson(residuals: Floats) -> Columns:
    """The sum of (u_t - u_(t-1))^2 over that of u_t^2, for residuals (N, m) in order of time."""
    ratios = column_norms(np.diff(residuals, axis=0)) / column_norms(residuals)
    return {"durbin_watson": ratios**2}


def correlations(covariance: Floats) -> Floats:
    """A covariance scaled to a unit diagonal."""
    scale = np.sqrt(np.diag(covariance))
    return np.asarray(covariance / np.outer(scale, scale))


def diagonal_covariance(ols: Fit) -> HypothesisTest:
    """N times the sum of squared residual correlations (Breusch and Pagan 1980)."""
    if ols.exact.any():
        raise NotApplicableError(Message("an equation fits exactly"))
    matrix = correlations(residual_covariance(ols.system, ols.coefficients))
    pairs = matrix[np.triu_indices_from(matrix, 1)]
    statistic = float(ols.system.n_obs * pairs @ pairs)
    return chi_square_test(
        statistic, len(pairs), Message("The equations' errors are uncorrelated.")
    )


def for_testing(fitter: Callable[[], Fit]) -> Callable[[], Fit]:
    """A fit that only tests need: made once and on demand, and they are skipped if it fails."""
    outcome: list[Fit | str] = []

    def attempt() -> Fit | str:
        try:
            fit = fitter()
        except ModelError as error:
            return _FAILURES.get(error.code, _UNSETTLED)
        return fit if fit.converged else _UNSETTLED

    def fitted() -> Fit:
        if not outcome:
            outcome.append(attempt())
        if isinstance(outcome[0], str):
            raise NotApplicableError(outcome[0])
        return outcome[0]

    return fitted
