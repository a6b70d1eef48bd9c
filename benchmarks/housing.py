"""The agent-based housing market.

The task is the default city: 5,000 households for 132 months, 30 times, with every table. The peer
is the same code in a process with `NUMBA_DISABLE_JIT=1`. That is too slow to run in full, so it is
timed on the first 12 months of one run and the time is multiplied by 330. Its price after those
months must equal the compiled run's. Scaling compares two runs at 5,000 and at 50,000 households.
Memory compares one run of 50,000, with no growth, at 66 and at 264 months.
"""

import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from typing import Any

from benchmarks.harness import Line, Timing, faster, in_turn, job, measure, scaling

RUNS, MONTHS, PEER_MONTHS = 30, 132, 12


def _final_price(**spec: Any) -> Callable[[], float]:
    work = job("simulation.housing", spec)
    return lambda: work().summary["final_price_index"]


def _timed(**spec: Any) -> Timing:
    return measure(_final_price(**spec), 1)


def _uncompiled_run() -> Timing:
    command = [sys.executable, "-m", "benchmarks.housing"]
    output = subprocess.check_output(command, env=os.environ | {"NUMBA_DISABLE_JIT": "1"})
    return Timing(**json.loads(output))


def lines() -> Iterator[Line]:
    """Speed against the uncompiled steps, and how time and memory grow."""
    ours = _timed(replications=RUNS, periods=MONTHS)
    first, peer = _timed(replications=1, periods=PEER_MONTHS), _uncompiled_run()
    in_full = peer.seconds * RUNS * MONTHS / PEER_MONTHS
    yield faster(
        "5,000 households, 132 months, 30 runs",
        Timing(ours.seconds, ours.megabytes, first.answer),
        {"uncompiled": Timing(in_full, peer.megabytes, peer.answer)},
        times=30,
    )

    cities = (_final_price(households=n, replications=2) for n in (5_000, 50_000))
    yield scaling("50,000 households", *in_turn(*cities, repeats=1))

    steady = {"households": 50_000, "population_growth_pct": 0, "dwelling_growth_pct": 0}
    short, long = (_timed(periods=n, replications=1, **steady) for n in (66, 264))
    ratio = long.megabytes / short.megabytes
    task, figure = "264 months against 66", f"{ratio:.3g} times the memory"
    yield Line(task, long, short, figure, "under 1.1 times", ratio < 1.1)


if __name__ == "__main__":
    print(json.dumps(vars(_timed(replications=1, periods=PEER_MONTHS))))
