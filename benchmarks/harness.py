"""Timing a function, and reporting it against a target."""

import multiprocessing
import resource
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from schemas.limits import Limits
from services.models.catalogue import find_model
from services.models.core.contract.context import Context
from services.models.runner import ModelResult, run_model


@dataclass(frozen=True)
class Timing:
    """The best time of several runs, the peak memory of their process, and what they returned."""

    seconds: float
    megabytes: float
    answer: Any = None

    def __str__(self) -> str:
        time_text = f"{self.seconds:.3g} s" if self.seconds >= 1 else f"{self.seconds * 1e3:.3g} ms"
        return f"{time_text}, {self.megabytes:,.0f} MB" if self.megabytes else time_text


@dataclass(frozen=True)
class Line:
    """A line of a report. `met` is None where there is no target."""

    task: str
    ours: object
    peer: object
    figure: str
    target: str = ""
    met: bool | None = None


def measure(work: Callable[[], Any], repeats: int = 3, *, processor: bool = False) -> Timing:
    """Time `work` in a forked process, so that its peak memory is its own.

    The peak includes the libraries and data that the process was born with. The best of several
    runs leaves out a peer's imports and compiling. With `processor`, the clock is the process's
    own processor time, which other work on the machine disturbs less.
    """
    clock = time.process_time if processor else time.perf_counter
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)

    def child() -> None:
        best = np.inf
        for _ in range(repeats):
            started = clock()
            answer = work()
            best = min(best, clock() - started)
        sender.send(Timing(best, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024, answer))

    process = context.Process(target=child)
    process.start()
    sender.close()
    timing: Timing = receiver.recv()
    process.join()
    return timing


def in_turn(
    *works: Callable[[], Any], rounds: int = 3, repeats: int = 2, processor: bool = False
) -> list[Timing]:
    """The best timing of each, taken by turns so that a slow spell of the machine falls on all."""
    turns = [[measure(work, repeats, processor=processor) for work in works] for _ in range(rounds)]
    return [min(own, key=lambda timing: timing.seconds) for own in zip(*turns, strict=True)]


def scaling(task: str, small: Timing, large: Timing) -> Line:
    """What ten times the size costs."""
    ratio = large.seconds / small.seconds
    figure, target = f"{ratio:.3g} times the time", "about 10 (12 at most)"
    return Line(task, large, f"a tenth of it {small}", figure, target, ratio <= 12)


def faster(
    task: str, ours: Timing, peers: Mapping[str, Timing], times: float, rtol: float = 1e-6
) -> Line:
    """How many times faster we are than the fastest peer. Every peer must give our answer."""
    for name, peer in peers.items():
        np.testing.assert_allclose(ours.answer, peer.answer, rtol=rtol, err_msg=f"{task}: {name}")
    ratio = min(peer.seconds for peer in peers.values()) / ours.seconds
    others = "; ".join(f"{name} {peer}" for name, peer in peers.items())
    return Line(
        task, ours, others, f"{ratio:.3g} times as fast", f"{times:g} times", ratio >= times
    )


def within_memory(task: str, ours: Timing, megabytes: float) -> Line:
    """Our peak memory against a ceiling."""
    figure, target = f"{ours.megabytes:,.0f} MB", f"under {megabytes:,.0f} MB"
    return Line(task, ours, "", figure, target, ours.megabytes < megabytes)


def job(name: str, spec: Mapping[str, Any], **tables: pd.DataFrame) -> Callable[[], ModelResult]:
    """A model's whole analysis on tables in memory, as a worker runs it."""
    model = find_model(name)
    model.load()
    checked = model.read_spec(spec, Limits())
    return lambda: run_model(model, tables, checked, Context())
