"""The part of the trade wedge that exchange rates account for."""

import numpy as np

from schemas.errors import ModelError
from schemas.messages import Message
from services.models.core.contract.context import Context
from services.models.core.contract.output import Columns
from services.models.core.data.design import CONST
from services.models.core.estimation.covariance import hac_factor, usual_bandwidth
from services.models.core.estimation.inference import (
    Estimates,
    HypothesisTest,
    chi_square_test,
    run_tests,
    tabulate_tests,
)
from services.models.core.estimation.linear import least_squares
from services.models.core.estimation.perfect_fit import check_perfect_fit
from services.models.core.numerics.arrays import Floats
from services.models.dsge.wedges.spec import WedgesSpec


def regress(
    wedge: Floats, log_rates: Floats, spec: WedgesSpec, context: Context
) -> tuple[dict[str, Columns], Floats]:
    """The tables of ln tm = b0 + b'ln(rates) + u, with Newey and West's (1987) errors; and u."""
    x = np.column_stack([np.ones(len(wedge)), log_rates])
    fit = least_squares(x, np.log(wedge))
    if not fit.kept.all() or len(x) == x.shape[1]:
        raise ModelError(
            "The logs of the exchange rates are constant, collinear or too many. Remove one.",
            code="collinear",
        )
    names = [CONST, *spec.exchange_rates]
    # The log of a wedge that is always 1 holds rounding errors, however near 0 it is.
    size = fit.terms_size + np.sqrt(len(x))
    is_perfect = check_perfect_fit(
        fit.residuals, np.log(wedge), Message("the trade wedge"), context, size
    )
    if is_perfect:
        estimates = Estimates.without_errors(names, fit.coefficients)
    else:
        factor = hac_factor(fit.root, x * fit.residuals[:, None], usual_bandwidth(len(x)))
        estimates = Estimates.from_factor(names, fit.coefficients, factor)
    tests = {"premium_only": lambda: _premium_only(estimates)}
    tables = {
        "exchange_rate_regression": estimates.table(spec.confidence),
        "tests": tabulate_tests(run_tests(tests, context, perfect_fit=is_perfect)),
    }
    return tables, fit.residuals


def _premium_only(estimates: Estimates) -> HypothesisTest:
    """Wald's test that the slopes add to 0, so that only the rates' ratios matter."""
    slopes = np.ones((1, len(estimates.values)))
    slopes[0, 0] = 0
    statistic = estimates.restriction_wald(slopes @ estimates.values, slopes)
    return chi_square_test(statistic, 1, Message("The slopes on the exchange rates add to 0."))
