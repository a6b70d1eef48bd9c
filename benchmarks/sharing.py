"""One job over many workers, on PostgreSQL and Redis.

- The long job is a bootstrap of the responses of a VAR(4) in three series of 3,000 periods, on a
  worker with one place and on one with two. Both must give the same numbers.
- Coordination is measured with parts that only sleep, so that two cores can stand for sixteen: four
  workers with four places each share 960 parts of half a second. Efficiency is the parts' time over
  16 times the job's, from submission to result.

A shorter job goes first in both, so that the places have started their model processes.
"""

import time
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.harness import Line, Timing
from benchmarks.stacks import TRIAL, distributed
from tests.support.servers import eventually
from tests.support.stack import Stack

HOSTS, PLACES, PARTS, PART_SECONDS = 4, 4, 960, 0.5
DRAWS = 50_000


def lines() -> Iterator[Line]:
    """The report."""
    yield two_workers()
    yield coordination()


def run(stack: Stack, request: dict[str, Any]) -> Timing:
    """A job's time and its tables."""
    started = time.perf_counter()
    result = stack.api.run(request)
    return Timing(time.perf_counter() - started, 0, result["tables"])


def two_workers() -> Line:
    """A long job on one place and on two."""
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(3_000, 3)), columns=[*"abc"])
    spec = {"variables": [*"abc"], "lags": 4}
    timings = []
    for places in (1, 2):
        with distributed(workers=places) as (stack, _):
            request = {"model": "series.var", "data": {"main": stack.api.upload(frame)}}
            run(stack, request | {"spec": spec | {"bootstrap": DRAWS // 4}})
            timings.append(run(stack, request | {"spec": spec | {"bootstrap": DRAWS}}))
    one, two = timings
    assert one.answer == two.answer
    ratio, task = one.seconds / two.seconds, f"{DRAWS:,} bootstrap draws on two workers"
    return Line(task, two, f"on one {one}", f"{ratio:.2f} times as fast", "1.7 times", ratio >= 1.7)


def sleeping_job(parts: int) -> dict[str, Any]:
    """A job whose parts only sleep."""
    return {"model": "trial.job", "spec": {"parts": parts, "seconds": parts * PART_SECONDS}}


def coordination() -> Line:
    """Parts that sleep, on sixteen places."""
    with distributed(workers=PLACES, python_path=[TRIAL]) as (stack, _):
        for host in range(1, HOSTS):
            stack.spawn("worker", name=f"worker {host}")
        eventually(lambda: len(stack.events(event="worker_ready")) == HOSTS, seconds=240)
        run(stack, sleeping_job(PARTS // 8))
        timing = run(stack, sleeping_job(PARTS))
    efficiency = PARTS * PART_SECONDS / (HOSTS * PLACES * timing.seconds)
    task = f"{PARTS} sleeping parts on {HOSTS * PLACES} workers"
    return Line(task, timing, "", f"{efficiency:.1%} efficient", "90%", efficiency >= 0.9)
