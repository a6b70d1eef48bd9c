"""Tests on the residuals of a system (Lütkepohl 2005, sections 4.4 and 4.5)."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from schemas.messages import Message
from services.models.core.contract.context import Context
from services.models.core.estimation.inference import (
    HypothesisTest,
    NotApplicableError,
    chi_square_test,
)
from services.models.core.estimation.linear import triangular_factor
from services.models.core.estimation.serial import jarque_bera
from services.models.core.numerics.arrays import Floats
from services.models.series.equations import Equations
from services.models.series.specs import SystemSpec
from services.models.series.system import lagged

_UNCORRELATED = Message("The residuals have no autocorrelation.")


def residual_tests(
    equations: Equations, n_dynamic: int, spec: SystemSpec, context: Context
) -> dict[str, Callable[[], HypothesisTest]]:
    """The four tests. `n_dynamic` estimated coefficients come off the portmanteau's df."""
    u = equations.residuals
    tests = {
        "portmanteau": lambda: portmanteau(u, spec.portmanteau_lags, n_dynamic),
        "autocorrelation_lm": lambda: breusch_godfrey(
            u, equations.regressors, spec.lm_lags, context
        ),
        "jarque_bera": lambda: normality(u),
    }
    return tests | ({"diagonal_covariance": lambda: diagonality(u)} if u.shape[1] > 1 else {})


def portmanteau(u: Floats, lags: int, n_dynamic: int) -> HypothesisTest:
    """T^2 times the sum of tr(C_j' C_0^-1 C_j C_0^-1)/(T - j)."""
    (n, k), z = u.shape, _whitened(u)
    if lags >= n:
        raise NotApplicableError(
            Message("`portmanteau_lags` is not below the number of observations")
        )
    statistic = sum(((z[j:].T @ z[:-j]) ** 2).sum() / (n - j) for j in range(1, lags + 1))
    return chi_square_test(statistic, k * k * lags - n_dynamic, _UNCORRELATED)


def breusch_godfrey(u: Floats, regressors: Floats, lags: int, context: Context) -> HypothesisTest:
    """T (K - tr(C_0^-1 U'U/T)), where U is u freed of the regressors and its own lags."""
    n, k = u.shape
    m = regressors.shape[1] + k * lags
    if m >= n or n * m > context.limits.max_cells:
        raise NotApplicableError(Message("`lm_lags` is too high for this sample"))
    past = lagged(np.vstack([np.zeros((lags, k)), u]), lags)
    left = triangular_factor(regressors, past, _whitened(u))[m:, m:]
    return chi_square_test(n * k - (left**2).sum(), k * k * lags, _UNCORRELATED)


def normality(u: Floats) -> HypothesisTest:
    """Jarque-Bera, summed over the centred residuals whitened by their lower Cholesky factor."""
    test = jarque_bera(_whitened(u - u.mean(axis=0)))
    return replace(test, null_hypothesis=Message("The residuals are normal."))


def diagonality(u: Floats) -> HypothesisTest:
    """T times the sum of the squared correlations (Breusch and Pagan 1980)."""
    (n, k), z = u.shape, u / np.linalg.norm(u, axis=0)
    statistic = n * (np.triu(z.T @ z, 1) ** 2).sum()
    return chi_square_test(
        statistic, k * (k - 1) // 2, Message("The equations' errors are uncorrelated.")
    )


def _whitened(u: Floats) -> Floats:
    """The columns of Q are those whitened by the Cholesky factor, up to signs that no test sees."""
    return np.asarray(np.linalg.qr(u)[0] * np.sqrt(len(u)))
