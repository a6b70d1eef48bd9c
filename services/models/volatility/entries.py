"""What the entries of the volatility models share."""

from typing import Any

import numpy as np

from schemas.catalogue import Role, TableInfo
from services.models.core.contract import vocabulary

PRICES = Role(description="A row of prices or returns for each time, in any order with `time`.")
TIME = {"time": "The return's date or number, as in the data."}
POSITION = {"position": "Its place among the returns, from 1."}
MOMENTS = vocabulary.DESCRIPTIVES.columns | {
    "skewness": "m3/m2^1.5.",
    "excess_kurtosis": "m4/m2^2 - 3.",
}
CRITERIA = {
    "log_likelihood": "With all constants, in the units of the data.",
    "n_parameters": "k, the parameters in that likelihood.",
    "aic": "-2 lnL + 2 k.",
    "bic": "-2 lnL + k ln n.",
    "hq": "-2 lnL + 2 k ln ln n.",
    "converged": "Whether the best start has a zero gradient and a negative definite Hessian.",
}
STARTS = {
    "n_starts": "The points from which the likelihood was climbed.",
    "n_starts_agreeing": "Those that reached the maximum reported. The others ended lower.",
}
IMPLIED = {
    "d": "FIGARCH's order of fractional integration.",
    "persistence": "The sum of alpha, beta and E[z^2; z < 0] gamma; in EGARCH, of beta.",
    "fourth_moment_exists": "Whether E[(beta + (alpha + gamma [z < 0]) z^2)^2] is below 1.",
}
COEFFICIENTS = vocabulary.extend(
    vocabulary.COEFFICIENTS, keys={"equation": "`mean`, `variance` or `distribution`."}
)
BREAKS = TableInfo(
    title="Variance breaks",
    keys={"break": "From 1."},
    columns={"time": "The last time of the old regime."} | POSITION,
)
JUMPS = TableInfo(
    title="Jumps",
    keys=TIME,
    columns=POSITION
    | {
        "value": "The return.",
        "statistic": "Its distance from the robust mean, in robust standard deviations.",
        "filtered": "That mean, which replaces it.",
    },
)
WARNINGS = vocabulary.warnings(
    "rows_dropped",
    "test_skipped",
    "not_converged",
    "parameter_at_bound",
    "bound_outside_data",
    few_observations="There are fewer than 250 returns.",
    spike_reversal="Two adjacent extreme returns cancel, as a mistyped price would give.",
)
RAGGED = vocabulary.warnings("ragged_edge")
UNSTABLE = {"unstable_dynamics": "The variance has no finite mean to revert to."}
SEARCHED = {"breaks_estimated": "The breaks come from the same data, which the errors ignore."}
INPUT = (
    "Rows are sorted by `time` and count as consecutive, so weekends are no gaps. `frequency` "
    "comes first, then rows that lack a series are dropped, then `transform` is applied. Jalali "
    "dates keep their own months. A day that is listed without values is a holiday, and costs no "
    "return. The first return after `start` runs from the last price before it."
)
ERRORS = (
    "Inference is normal, and results do not depend on the units of the data. An estimate on a "
    "bound is held fixed there and has no error. The criteria are totals; EViews divides them by n."
)


def example(**spec: Any) -> dict[str, Any]:
    """A job on two simulated markets. The first moves the second, jumps once and turns volatile."""
    z = np.random.default_rng(11).normal(size=(600, 2)) @ np.array([[1, 0.5], [0, 0.87]])
    returns, h = np.zeros_like(z), np.ones(2)
    for t in range(1, len(z)):
        shocks = np.array([[0.15, 0], [0.05, 0.12]]) @ returns[t - 1] ** 2
        h = np.array([0.1 if t < 400 else 0.4, 0.1]) + shocks + 0.75 * h
        returns[t] = np.sqrt(h) * z[t]
    returns[150, 0] = 7
    prices = 100 * np.exp(returns.cumsum(axis=0) / 100)
    table = vocabulary.inline(day=np.arange(1, 601), currency=prices[:, 0], stocks=prices[:, 1])
    return {"data": {"main": table}, "spec": {"time": "day", "transform": "log_return_pct"} | spec}
