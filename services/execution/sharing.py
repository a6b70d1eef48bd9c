"""Sharing the parts of a job with other workers, once it has shown itself to be long.

A job computes its parts in order. If that is still going on after half a second, it hands the parts
that it has not begun to bundles, finishes the one in hand, and waits. A bundle runs the same model
from its start, as far as that call for parts, and stores its own. When all have ended the job runs
once more, and finds every part stored. So a short job never touches the queue, a killed worker
costs one bundle, and the numbers do not depend on who computed what.
"""

import itertools
import logging
import math
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from schemas.base import Notice
from schemas.errors import BaravardError
from schemas.plans import Bundle, Options
from services.execution.outcomes import Bundled, Interrupt, Waiting
from services.execution.task import Task
from services.store import family
from services.store.family import Parts
from services.store.jobs import NewJob

log = logging.getLogger(__name__)

Item = TypeVar("Item")

_PATIENCE_SECONDS = 0.5
_BUNDLE_SECONDS = 0.5
_SETUP_SHARE = 0.1  # The most of a bundle's time that should go to reaching its parts.
_MOST_BUNDLES = 1_024
_WORTH_KEEPING_SECONDS = 0.05  # A quicker stage is simply computed again.
_READ_AT_ONCE = 200


@dataclass(frozen=True)
class Codec(Generic[Item]):
    """How a part is stored."""

    encode: Callable[[Item], bytes]
    decode: Callable[[bytes], Item]


@dataclass
class _Stage(Generic[Item]):
    """One call for parts, which the computing thread and the watching one share."""

    number: int
    count: int
    codec: Codec[Item]
    unbegun: deque[int]
    setup_seconds: float
    started: float = field(default_factory=time.perf_counter)
    computed: dict[int, Item] = field(default_factory=dict)
    is_shared: bool = False
    lock: threading.Lock = field(default_factory=threading.Lock)

    def next_index(self) -> int | None:
        with self.lock:
            return self.unbegun.popleft() if self.unbegun else None

    def encoded(self) -> Parts:
        return {(self.number, i): self.codec.encode(item) for i, item in self.computed.items()}


class Sharing:
    """The parts of one attempt. `bundle` is set if the attempt computes some for `task`'s job."""

    def __init__(self, task: Task, bundle: Bundle | None = None, *, is_alone: bool = False) -> None:
        self._task, self._bundle, self._is_alone = task, bundle, is_alone
        self._stages = itertools.count()
        self._unsaved: Parts = {}
        self._seconds_in_parts = 0.0

    def spread(self, count: int, compute: Callable[[int], Item], codec: Codec[Item]) -> list[Item]:
        """All the parts of a stage, or else an `Interrupt` that says how the attempt ends."""
        number, entered = next(self._stages), time.perf_counter()
        if self._bundle and self._bundle.stage == number:
            raise Interrupt(self._compute_bundle(self._bundle, compute, codec))
        # The bundles first: one that has ended by now has its parts in the store.
        pending = self._pending(number)
        done = self._stored(number, count, codec)
        unbegun = deque(
            index for index in range(count) if index not in done and index not in pending
        )
        setup_seconds = entered - self._task.started - self._seconds_in_parts
        stage = _Stage(number, count, codec, unbegun, setup_seconds)
        self._compute(stage, compute)
        is_waiting = stage.is_shared or bool(pending)
        if is_waiting or time.perf_counter() - stage.started > _WORTH_KEEPING_SECONDS:
            self._unsaved |= {} if self._is_alone else stage.encoded()
        if is_waiting:
            raise Interrupt(Waiting(parts=self._unsaved))
        done |= stage.computed
        self._seconds_in_parts += time.perf_counter() - entered
        return [done[index] for index in range(count)]

    def _compute_bundle(
        self, bundle: Bundle, compute: Callable[[int], Item], codec: Codec[Item]
    ) -> Bundled:
        indices = range(bundle.first, bundle.stop)
        return Bundled({(bundle.stage, index): codec.encode(compute(index)) for index in indices})

    def _pending(self, number: int) -> set[int]:
        """The parts of a stage that bundles still have. One that has failed fails the job."""
        job, pending = self._task.job, set[int]()
        if self._bundle or not job.n_children:
            return pending
        for child in self._task.store.ask(family.children_of, job.id):
            if child.status in ("failed", "cancelled"):
                cancelled = {
                    "code": "part_cancelled",
                    "detail": f"Its {child.name} were cancelled.",
                }
                raise Interrupt(Notice.model_validate(child.error or cancelled))
            bundle = Options.model_validate(child.options).bundle
            if bundle and bundle.stage == number and child.status != "succeeded":
                pending.update(range(bundle.first, bundle.stop))
        return pending

    def _stored(self, number: int, count: int, codec: Codec[Item]) -> dict[int, Item]:
        job, done = self._task.job, dict[int, Item]()
        for first in range(0, count if job.n_children else 0, _READ_AT_ONCE):
            found = self._task.store.ask(
                family.read_parts, job.id, number, first, first + _READ_AT_ONCE
            )
            done |= {index: codec.decode(content) for index, content in found.items()}
        return done

    def _compute(self, stage: _Stage[Item], compute: Callable[[int], Item]) -> None:
        finished = threading.Event()
        watcher = threading.Thread(target=self._watch, args=(stage, finished), daemon=True)
        may_share = len(stage.unbegun) > 1 and not (self._bundle or self._is_alone)
        index = stage.next_index()
        if may_share:
            watcher.start()
        try:
            while index is not None:
                stage.computed[index] = compute(index)
                index = stage.next_index()
        finally:
            finished.set()
            if may_share:
                watcher.join()

    def _watch(self, stage: _Stage[Item], finished: threading.Event) -> None:
        """A thread does this, since the part in hand may run for an hour in a compiled loop."""
        while not stage.is_shared and not finished.wait(_PATIENCE_SECONDS):
            with stage.lock:
                if bundles := _bundles(stage):
                    self._hand_over(stage, bundles)

    def _hand_over(self, stage: _Stage[Item], bundles: Sequence[Bundle]) -> None:
        job = self._task.job
        children = [_child(self._task, bundle) for bundle in bundles]
        try:
            # A bundle needs the earlier stages at once; this stage's parts are saved on waiting.
            stage.is_shared = self._task.store.change(
                family.add_children, job, children, self._unsaved
            )
        except BaravardError as error:
            log.warning("parts_not_shared", extra={"job_id": job.id, "cause": error.code})
        if stage.is_shared:
            stage.unbegun.clear()
            self._unsaved = {}


def _bundles(stage: _Stage[Item]) -> list[Bundle]:
    """The parts that are not begun, in bundles; none if the queue would cost more than it saves."""
    seconds_a_part = (time.perf_counter() - stage.started) / max(len(stage.computed), 1)
    least_seconds = max(_BUNDLE_SECONDS, stage.setup_seconds / _SETUP_SHARE)
    unbegun = list(stage.unbegun)
    if seconds_a_part * len(unbegun) < least_seconds or unbegun[-1] - unbegun[0] >= len(unbegun):
        return []
    size = max(math.ceil(least_seconds / seconds_a_part), math.ceil(len(unbegun) / _MOST_BUNDLES))
    firsts = range(unbegun[0], unbegun[-1] + 1, size)
    return [
        Bundle(stage=stage.number, count=stage.count, first=i, stop=min(i + size, unbegun[-1] + 1))
        for i in firsts
    ]


def _child(task: Task, bundle: Bundle) -> NewJob:
    """A bundle's row. It reads its parent's request, whose tables stay until both have ended."""
    stage = f" of stage {bundle.stage + 1}" if bundle.stage else ""
    columns = {
        "name": f"parts {bundle.first + 1} to {bundle.stop}{stage}",
        "model": task.job.model,
        "spec": {},
        "data": {},
        "seed": task.job.seed,
        "labels": {},
        "options": Options(bundle=bundle).model_dump(mode="json", exclude_defaults=True),
        "share": (bundle.stop - bundle.first) / bundle.count,
        "is_bundle": True,
        "is_long": True,  # Bundles leave the slot for short jobs to those.
    }
    return NewJob(columns)
