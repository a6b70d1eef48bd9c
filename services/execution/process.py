"""The process in which models run.

A compiled loop answers no signal and no exception, so the only sure way to stop a job is to end its
process. Each worker slot therefore keeps a child of its own for computing, and stays free to renew
the lease, watch the limits, and end that child: never a process that has moved on to another job.

The child has no connection to the database, since an SQLite one does not survive a fork. It asks
the slot to run each query for it, a few megabytes at a time.
"""

import contextlib
import ctypes
import mmap
import os
import signal
import threading
from collections.abc import Callable
from dataclasses import dataclass
from multiprocessing.connection import Connection, Pipe
from typing import Any, NoReturn

import psutil
from celery.platforms import set_pdeathsig

from schemas.limits import MB, Limits
from services.execution.compute import compute
from services.execution.outcomes import Outcome
from services.store.queue import Claim

# The allocator seldom gives memory back, so a process that a large job has swollen is replaced.
_SWOLLEN_BYTES = 256 * MB


class ProcessDiedError(Exception):
    """The process ended in mid-job, by a crash or at the hands of the system."""


@dataclass(frozen=True)
class Request:
    """A function of `services.store` that the process wants run."""

    query: Callable[..., Any]
    args: tuple[Any, ...]
    kwargs: dict[str, Any]
    writes: bool


class _SlotStore:
    """The store, as the process reaches it."""

    def __init__(self, pipe: Connection) -> None:
        self._pipe, self._lock = pipe, threading.Lock()

    def ask(self, query: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Any:
        return self._call(Request(query, args, kwargs, writes=False))

    def change(self, query: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Any:
        return self._call(Request(query, args, kwargs, writes=True))

    def _call(self, request: Request) -> Any:
        with self._lock:
            self._pipe.send(request)
            answer = self._pipe.recv()
        if isinstance(answer, Exception):
            raise answer
        return answer


class ModelProcess:
    """A forked child that computes one job after another."""

    def __init__(self, limits: Limits) -> None:
        self._progress = ctypes.c_double.from_buffer(mmap.mmap(-1, ctypes.sizeof(ctypes.c_double)))
        self._pipe, far_end = Pipe()
        self._pid = os.fork()
        if self._pid == 0:
            self._pipe.close()
            self._serve(far_end, limits)
        far_end.close()
        self._process = psutil.Process(self._pid)
        self._resting_bytes = psutil.Process().memory_info().rss

    @property
    def progress(self) -> float:
        """The share of its job that the model says is done."""
        return min(max(0.0, self._progress.value), 1.0)

    @property
    def job_bytes(self) -> int:
        """The memory that it holds beyond the libraries which it was born with."""
        return int(self._process.memory_info().rss - self._resting_bytes)

    @property
    def is_fit(self) -> bool:
        """Whether it can take another job. An idle one has something to read only if it died."""
        return not (self._pipe.closed or self._pipe.poll() or self.job_bytes > _SWOLLEN_BYTES)

    def start(self, job: Claim) -> None:
        """Hand it a job."""
        self._progress.value = 0
        self.send(job)

    def send(self, message: object) -> None:
        """Send it a job, or the answer to its request."""
        with contextlib.suppress(OSError):  # If it has died, `wait` says so.
            self._pipe.send(message)

    def wait(self, seconds: float) -> Outcome | Request | None:
        """The job's outcome or a request, or None if it has neither within the time."""
        try:
            return self._pipe.recv() if self._pipe.poll(seconds) else None
        except (EOFError, OSError):
            raise ProcessDiedError from None

    def end(self) -> None:
        """End it at once. It is our own unreaped child, so the id cannot be anyone else's."""
        if not self._pipe.closed:
            self._pipe.close()
            os.kill(self._pid, signal.SIGKILL)
            os.waitpid(self._pid, 0)

    def _serve(self, pipe: Connection, limits: Limits) -> NoReturn:
        try:
            set_pdeathsig("SIGKILL")
            # A signal to the whole group is the parent's to act on.
            for number in (signal.SIGINT, signal.SIGTERM):
                signal.signal(number, signal.SIG_IGN)
            store = _SlotStore(pipe)
            while True:
                pipe.send(compute(pipe.recv(), store, limits, self._report))
        finally:
            # Any tidying up would close the database connections that the parent still uses.
            os._exit(0)

    def _report(self, fraction: float) -> None:
        self._progress.value = fraction
