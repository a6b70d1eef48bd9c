"""GARCH, FIGARCH, BEKK and DCC.

The data are daily returns of the S&P 500 and the NASDAQ, 1999-2018, from the `arch` package.
Baravard's time is for its whole result: several starts, the checks of convergence, robust errors,
tests and forecasts. The likelihoods must be equal. [FIGARCH against `arch`](figarch.md) has a page.

- `arch` makes one start, and is timed for its fit and robust errors on all 5,030 returns.
- The baseline for BEKK and DCC is written here: a Python loop over the first pairs of returns with
  NumPy matrices, maximized from one start by SciPy's SLSQP with numerical gradients, and
  without errors.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from arch import arch_model
from arch.data import nasdaq, sp500
from scipy import optimize

from benchmarks.harness import Line, faster, in_turn, job, measure, scaling

GARCH = {"y": "sp500", "initial_variance": "backcast"}
PAIR = {"variables": ["sp500", "nasdaq"]}
JOBS = {
    "GARCH(1,1) with t errors": ("volatility.garch", GARCH | {"distribution": "t"}),
    "FIGARCH(1,d,1)": ("volatility.garch", GARCH | {"variance": "figarch"}),
    "BEKK": ("volatility.multivariate", PAIR | {"method": "bekk"}),
    "DCC": ("volatility.multivariate", PAIR),
}


def lines() -> Iterator[Line]:
    """The report."""
    returns = daily_returns()
    garch, _, bekk, dcc = JOBS
    fit, peer = in_turn(ours(garch, returns), lambda: arch(returns, dist="t"), repeats=9)
    yield faster(garch, fit, {"arch": peer}, 3)
    for task, plain, n in ((bekk, plain_bekk, 500), (dcc, plain_dcc, 500), (dcc, plain_dcc, 2_500)):
        errors = (returns[:n] - returns[:n].mean()).to_numpy()
        peers = {"plain NumPy": measure(partial(plain, errors), 1)}
        yield faster(f"{task}, {n:,} returns", measure(ours(task, returns[:n])), peers, 10, 1e-5)
    tables = [pd.concat([returns[:2_500]] * n, ignore_index=True) for n in (1, 10)]
    for task in JOBS:
        yield scaling(f"{task}, 25,000 returns", *in_turn(*(ours(task, t) for t in tables)))


def daily_returns() -> pd.DataFrame:
    """Both indices, in per cent."""
    prices = pd.DataFrame({"sp500": sp500.load()["Close"], "nasdaq": nasdaq.load()["Close"]})
    return (100 * np.log(prices).diff()[1:]).reset_index(drop=True)


def ours(task: str, returns: pd.DataFrame) -> Callable[[], float]:
    """A whole job, with its likelihood as the answer."""
    fit = job(*JOBS[task], main=returns)
    return lambda: fit().summary["log_likelihood"]


def arch(returns: pd.DataFrame, **options: Any) -> float:
    """The likelihood that `arch` reaches. Its errors are computed only when they are read."""
    fit = arch_model(returns.sp500.to_numpy(), **options).fit(disp="off")
    return float(fit.loglikelihood) if fit.std_err.notna().all() else np.nan


def density(e: np.ndarray, h: np.ndarray) -> float:
    """The normal log density of one period."""
    sign, log_det = np.linalg.slogdet(h)
    if not sign > 0:
        return -1e6
    return -(len(e) * np.log(2 * np.pi) + log_det + e @ np.linalg.solve(h, e)) / 2


def highest(likelihood: Callable[[np.ndarray], float], start: list[float], **region: Any) -> Any:
    """SciPy's search on the mean likelihood."""
    with np.errstate(all="ignore"):
        return optimize.minimize(
            lambda x: -likelihood(x), start, method="SLSQP", tol=1e-9, **region
        )


def plain_bekk(errors: np.ndarray) -> float:
    """The likelihood of the full BEKK."""

    def likelihood(x: np.ndarray) -> float:
        c, (a, b) = np.array([[x[0], 0], x[1:3]]), x[3:].reshape(2, 2, 2)
        h, total = errors.T @ errors / len(errors), 0.0
        for e in errors:
            total += density(e, h)
            h = c @ c.T + a.T @ np.outer(e, e) @ a + b.T @ h @ b
        return total / len(errors)

    return (
        -len(errors) * highest(likelihood, [0.25, 0.4, 0.2, 0.25, 0, 0, 0.25, 0.95, 0, 0, 0.95]).fun
    )


def plain_dcc(errors: np.ndarray) -> float:
    """The likelihood of the DCC, after both stages."""

    def variances(x: np.ndarray, e: np.ndarray) -> np.ndarray:
        h = np.full(len(e), np.mean(e**2))
        for t in range(1, len(e)):
            h[t] = x[0] + x[1] * e[t - 1] ** 2 + x[2] * h[t - 1]
        return h

    def first_stage(e: np.ndarray) -> np.ndarray:
        def likelihood(x: np.ndarray) -> float:
            h = variances(x, e)
            return -np.mean(np.log(h) + e**2 / h)

        return variances(highest(likelihood, [0.05, 0.05, 0.92], bounds=[(1e-8, 1)] * 3).x, e)

    h = np.column_stack([first_stage(e) for e in errors.T])
    z = errors / np.sqrt(h)

    def likelihood(x: np.ndarray) -> float:
        q = mean = z.T @ z / len(z)
        total = 0.0
        for row in z:
            total += density(row, q / np.sqrt(np.outer(np.diag(q), np.diag(q))))
            q = (1 - x.sum()) * mean + x[0] * np.outer(row, row) + x[1] * q
        return total / len(z)

    below_one = {"type": "ineq", "fun": lambda x: 1 - x.sum()}
    found = highest(likelihood, [0.03, 0.94], bounds=[(0, 1)] * 2, constraints=below_one)
    return -len(z) * found.fun - np.log(h).sum() / 2
