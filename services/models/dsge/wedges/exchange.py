"""The part of the trade wedge that exchange rates account for."""

import numpy as np

from schemas.errors import ModelError
from services.models.core.data.design import CONST
from services.models.core.estimation.covariance import bartlett_sum, usual_bandwidth
from services.models.core.estimation.inference import (
    Estimates,
    HypothesisTest,
    chi_square_test,
    wald_statistic,
)
from services.models.core.estimation.linear import least_squares
from services.models.core.numerics.arrays import Floats


def regress(wedge: Floats, log_rates: Floats, terms: list[str]) -> tuple[Estimates, Floats]:
    """The log wedge on a constant and the log rates, with Newey-West errors; and the residuals."""
    x = np.column_stack([np.ones(len(wedge)), log_rates])
    fit = least_squares(x, np.log(wedge))
    if not fit.kept.all() or len(x) == x.shape[1]:
        raise ModelError(
            "The logs of the exchange rates are constant, collinear or too many. Remove one.",
            code="collinear",
        )
    meat = bartlett_sum(x * fit.residuals[:, None], usual_bandwidth(len(x)))
    return Estimates([CONST, *terms], fit.coefficients, fit.bread @ meat @ fit.bread), fit.residuals


def premium_only(estimates: Estimates) -> HypothesisTest:
    """Wald's test that the slopes add to 0, so that only the rates' ratios matter."""
    total, variance = estimates.values[1:].sum(), estimates.covariance[1:, 1:].sum()
    statistic = wald_statistic(np.array([total]), np.array([[variance]]))
    return chi_square_test(statistic, 1, "The slopes on the exchange rates add to 0.")
