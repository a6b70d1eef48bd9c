"""Value at risk and expected shortfall one step ahead, and the tests of their exceedances."""

import numpy as np
from scipy import special

from schemas.messages import Message
from services.models.core.contract.context import Context
from services.models.core.contract.output import Columns, Values, from_rows, keyed, stack
from services.models.core.estimation.inference import (
    HypothesisTest,
    chi_square_test,
    tabulate_tests,
)
from services.models.core.numerics.arrays import Floats, Mask
from services.models.volatility.garch.fit import GarchFit


def risk_tables(
    fit: GarchFit, returns: Floats, times: Values, following: tuple[float, float], context: Context
) -> dict[str, Columns]:
    """VaR = -(m + q sqrt h) and ES = -(m + E[z | z < q] sqrt h), at each level.

    `returns` are as observed, so a jump that the fit filtered out still counts as a loss.
    `following` is the mean and the variance of the next period.
    """
    levels = fit.spec.risk_levels
    context.require("max_result_cells", 5 * len(levels) * len(returns), "cells of value at risk")
    means = np.append(fit.likelihood.y - fit.past.errors, following[0])
    scales = np.sqrt(np.append(fit.past.variances, following[1]))
    paths, summaries, tests = [], [], []
    for level in levels:
        quantile, below = fit.lower_tail(level)
        measures = {
            "value_at_risk": -(means + quantile * scales),
            "expected_shortfall": -(means + below / level * scales),
        }
        exceeded = returns < -measures["value_at_risk"][:-1]
        past: Columns = {name: values[:-1] for name, values in measures.items()}
        paths.append(keyed({"time": times, **past, "exceeded": exceeded}, level=level))
        latest = {name: values[-1] for name, values in measures.items()}
        summaries.append({"level": level, "n_exceedances": int(exceeded.sum()), **latest})
        tests.append(keyed(tabulate_tests(coverage_tests(exceeded, level)), level=level))
    return {"risk": stack(paths), "risk_summary": from_rows(summaries), "risk_tests": stack(tests)}


def coverage_tests(exceeded: Mask, level: float) -> dict[str, HypothesisTest]:
    """The likelihood ratios of Kupiec (1995) and Christoffersen (1998)."""
    counts = np.bincount(exceeded, minlength=2)
    moves = np.bincount(2 * exceeded[:-1] + exceeded[1:], minlength=4).reshape(2, 2)
    frequency = 2 * float(_best_log_likelihood(counts) - counts @ np.log([1 - level, level]))
    markov = _best_log_likelihood(moves[0]) + _best_log_likelihood(moves[1])
    independence = 2 * (markov - _best_log_likelihood(moves.sum(axis=0)))
    return {
        "kupiec": chi_square_test(
            frequency, 1, Message("Exceedances are as frequent as the level.")
        ),
        "independence": chi_square_test(independence, 1, Message("Exceedances do not cluster.")),
        "christoffersen": chi_square_test(
            frequency + independence,
            2,
            Message("Exceedances are as frequent as the level, and do not cluster."),
        ),
    }


def _best_log_likelihood(counts: Values) -> float:
    """Of these counts of outcomes, at their own frequencies."""
    return float(special.xlogy(counts, np.divide(counts, max(sum(counts), 1))).sum())
