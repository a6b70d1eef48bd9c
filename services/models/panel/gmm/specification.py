"""Tests of the instruments and of serial correlation."""

import numpy as np

from schemas.messages import Message
from services.models.core.estimation.inference import (
    HypothesisTest,
    NotApplicableError,
    chi_square_test,
    normal_test,
)
from services.models.core.numerics.arrays import Floats, Mask
from services.models.panel.gmm.estimator import Gmm, Step, minimize

_VALID = Message("The over-identifying restrictions hold")


def hansen(gmm: Gmm) -> HypothesisTest:
    """Hansen's (1982) J: the minimised criterion of the second step."""
    return chi_square_test(_second(gmm).criterion, _surplus(gmm), _VALID)


def sargan(gmm: Gmm) -> HypothesisTest:
    """Sargan's (1958) test: the first step's criterion over the error variance."""
    statistic = float(np.divide(gmm.first.criterion, gmm.error_variance))
    null = Message("The over-identifying restrictions hold and the errors are homoskedastic")
    return chi_square_test(statistic, _surplus(gmm), null)


def difference_hansen(gmm: Gmm, tested: Mask) -> HypothesisTest:
    """J less the criterion without some instruments, both weighted from the same S."""
    rest = ~tested
    reduced = minimize(gmm.zx[rest], gmm.zy[rest], gmm.moment_covariance[np.ix_(rest, rest)])
    if reduced is None:
        raise NotApplicableError(
            Message("the model is not identified without the level instruments")
        )
    null = Message("The lagged differences are valid instruments for the level equation")
    return chi_square_test(_second(gmm).criterion - reduced.criterion, int(tested.sum()), null)


def serial_correlation(
    gmm: Gmm, step: Step, covariance: Floats, changes: tuple[Floats, Floats], order: int
) -> HypothesisTest:
    """The m statistic of Arellano and Bond (1991), from differenced y (T, N) and x (T, N, k)."""
    y, x = changes
    residuals = y - x @ step.coefficients
    lagged, current = residuals[:-order], residuals[order:]
    products = np.sum(lagged * current, axis=0)
    if not products.any():
        raise NotApplicableError(
            Message("no entity has differenced residuals {n} periods apart", n=order)
        )
    slope = np.tensordot(lagged, x[order:], axes=2)
    moments = gmm.instruments.cross(gmm.residuals(step) * products)
    variance = (
        products @ products - 2 * slope @ step.influence @ moments + slope @ covariance @ slope
    )
    if not variance > 0:
        raise NotApplicableError(Message("its estimated variance is not positive"))
    null = Message(
        "The differenced errors have no serial correlation of order {order}", order=order
    )
    return normal_test(float(products.sum() / np.sqrt(variance)), null)


def _second(gmm: Gmm) -> Step:
    if gmm.second is None:
        raise NotApplicableError(Message("there are too few entities for a second step"))
    return gmm.second


def _surplus(gmm: Gmm) -> int:
    return gmm.first.weights_rank - len(gmm.first.coefficients)
