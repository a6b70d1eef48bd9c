"""FIGARCH against `arch`.

The data are 5,030 daily returns of the S&P 500, and the figures are processor time, taken by turns.
Baravard's is for its whole result, with eight starts, since the likelihood often has several peaks.
`arch` makes one start, and is timed for its fit and robust errors. Our likelihood must be at least
the peer's.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from benchmarks.harness import Line, faster, in_turn
from benchmarks.volatility import arch, daily_returns, ours


def lines() -> Iterator[Line]:
    """The report."""
    task, returns = "FIGARCH(1,d,1)", daily_returns()
    fit, peer = in_turn(
        ours(task, returns), lambda: arch(returns, vol="FIGARCH"), repeats=3, processor=True
    )
    np.testing.assert_array_less(peer.answer - 1e-4, fit.answer)
    yield faster(task, fit, {"arch": replace(peer, answer=max(peer.answer, fit.answer))}, 3)
