"""The agent-based housing market.

The task is the default city: 5,000 households for 132 months, 30 times, with every table. The peer
is the same code in a process with `NUMBA_DISABLE_JIT=1`. It is timed on one run, whose final price
must equal the compiled run's, and its time is multiplied by 30. Scaling compares three runs at
5,000 and at 50,000 households, and memory compares one run of 50,000 at 132 and at 528 months with
no growth.
"""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from typing import Any

from benchmarks.harness import Line, Timing, faster, job, measure

RUNS = 30


def _timed(repeats: int = 1, **spec: Any) -> Timing:
    work = job("simulation.housing", spec)
    return measure(lambda: work().summary["final_price_index"], repeats)


def _uncompiled_run() -> Timing:
    command = [sys.executable, "-m", "benchmarks.housing"]
    output = subprocess.check_output(command, env=os.environ | {"NUMBA_DISABLE_JIT": "1"})
    return Timing(**json.loads(output))


def lines() -> Iterator[Line]:
    """Speed against the uncompiled steps, and how time and memory grow."""
    ours, first, peer = _timed(2, replications=RUNS), _timed(replications=1), _uncompiled_run()
    yield faster(
        "5,000 households, 132 months, 30 runs",
        Timing(ours.seconds, ours.megabytes, first.answer),
        {"uncompiled": Timing(RUNS * peer.seconds, peer.megabytes, peer.answer)},
        times=30,
    )

    small, large = (_timed(2, households=n, replications=3) for n in (5_000, 50_000))
    ratio = large.seconds / small.seconds
    task, figure = "50,000 households against 5,000", f"{ratio:.3g} times the time"
    yield Line(task, large, small, figure, "about 10 times: at most 12", ratio <= 12)

    steady = {"households": 50_000, "population_growth_pct": 0, "dwelling_growth_pct": 0}
    short, long = (_timed(periods=n, replications=1, **steady) for n in (132, 528))
    ratio = long.megabytes / short.megabytes
    task, figure = "528 months against 132", f"{ratio:.3g} times the memory"
    yield Line(task, long, short, figure, "under 1.1 times", ratio < 1.1)


if __name__ == "__main__":
    print(json.dumps(vars(_timed(replications=1))))
