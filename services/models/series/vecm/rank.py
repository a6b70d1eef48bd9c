"""The tests of the rank, with the gamma approximation to their limit laws of Doornik (1998)."""

import numpy as np
from scipy import special

from schemas.messages import Message
from services.models.core.contract.context import Context
from services.models.core.contract.output import Columns
from services.models.core.numerics.arrays import Floats
from services.models.series.vecm.spec import VecmSpec

SOURCE = Message("Doornik (1998), gamma approximation")
_CASES = ("none", "restricted_constant", "constant", "restricted_trend", "trend")

# His response surfaces for the mean and then the variance, a row for each case. With n common
# trends, the columns weight n^2, n, 1, [n = 1], [n = 2] and sqrt(n).
_SURFACES = {
    "trace": (
        (
            (2, -1.00, 0.07, 0.07, 0, 0),
            (2, 2.01, 0, 0.06, 0.05, 0),
            (2, 1.05, -1.55, -0.50, -0.23, 0),
            (2, 4.05, 0.50, -0.23, -0.07, 0),
            (2, 2.85, -5.10, -0.10, -0.06, 1.35),
        ),
        (
            (3, -0.33, -0.55, 0, 0, 0),
            (3, 3.60, 0.75, -0.40, -0.30, 0),
            (3, 1.80, 0, -2.80, -1.10, 0),
            (3, 5.70, 3.20, -1.30, -0.50, 0),
            (3, 4.00, 0.80, -5.80, -2.66, 0),
        ),
    ),
    "max_eigenvalue": (
        (
            (0, 6.0019, -2.7558, 0.67185, 0.11490, -2.7764),
            (0, 5.9498, 0.43402, 0.04836, 0.018198, -2.3669),
            (0, 5.8271, -1.6487, -1.6118, -0.25949, -1.5666),
            (0, 5.8658, 2.5595, -0.34443, -0.077991, -1.7552),
            (0, 5.6364, -0.90531, -3.5166, -0.47966, -0.21447),
        ),
        (
            (0, 1.8806, -15.499, 1.1136, 0.070508, 14.714),
            (0, 2.2231, -7.9064, 0.58592, -0.034324, 12.058),
            (0, 2.0785, -9.7846, -3.3680, -0.24528, 13.074),
            (0, 1.9955, -5.5428, 1.2425, 0.41949, 12.841),
            (0, 2.0899, -5.3303, -7.1523, -0.25260, 12.393),
        ),
    ),
}


def limit_law(test: str, case: str, trends: Floats) -> tuple[Floats, Floats]:
    """The shape and scale of the gamma law, for each number of common trends."""
    terms = np.array([trends**2, trends, trends**0, trends == 1, trends == 2, np.sqrt(trends)])
    mean, variance = np.array(_SURFACES[test])[:, _CASES.index(case)] @ terms
    return mean**2 / variance, variance / mean


def rank_table(eigenvalues: Floats, case: str, n_obs: int, p: int, at_rank_0: float) -> Columns:
    """The table `rank_test`, given the likelihood at rank 0."""
    k, single = len(eigenvalues), -n_obs * np.log1p(-eigenvalues)
    trace = single[::-1].cumsum()[::-1]
    table: Columns = {"rank": np.arange(k), "eigenvalue": eigenvalues}
    for test, statistics in (("trace", trace), ("max_eigenvalue", single)):
        shape, scale = limit_law(test, case, np.arange(k, 0.0, -1))
        table[test] = statistics
        table[f"{test}_p_value"] = special.gammaincc(shape, statistics / scale)
        table[f"{test}_critical_5"] = special.gammainccinv(shape, 0.05) * scale
    table["trace_corrected"] = trace * (n_obs - k * p) / n_obs
    table["log_likelihood"] = at_rank_0 + (trace[0] - trace) / 2
    return table


def choose_rank(table: Columns, spec: VecmSpec, context: Context) -> int:
    """The rank given, or the first that its test does not reject."""
    found = {
        test: [p < spec.significance for p in (*table[f"{test}_p_value"], 1)].index(False)
        for test in _SURFACES
    }
    if len(set(found.values())) > 1:
        detail = Message(
            "The trace test gives rank {trace}, and the maximum-eigenvalue test {max_eigenvalue}. "
            "Set `rank` to compare the two models.",
            trace=found["trace"],
            max_eigenvalue=found["max_eigenvalue"],
        )
        context.warn("rank_tests_disagree", detail)
    if spec.x:
        detail = Message(
            "The critical values of the rank tests assume no exogenous terms. Steps or trends in "
            "`x` shift them."
        )
        context.warn("critical_values_ignore_x", detail)
    return spec.rank if isinstance(spec.rank, int) else found[spec.rank]
