"""The limits on time and memory, for a job that has no process of its own to be killed in.

A thread watches the clock and this process's memory, and raises an exception in the thread that
computes. That takes effect at its next line of Python, so a compiled loop runs to its end first.
"""

import ctypes
import threading
import time
from collections.abc import Callable

import psutil

from schemas.base import Notice
from schemas.limits import Limits
from services.execution.compute import OUT_OF_MEMORY
from services.execution.outcomes import Outcome, past_time_limit

GiveUp = Callable[[Notice], None]
"""Is told of a job that is past a limit and has not stopped. It may end the process."""

_WATCH_SECONDS = 0.05
_GRACE_SECONDS = 1.0


class _PastLimit(BaseException):
    """An estimator must not take it for an error of its own."""


class Watchdog:
    """Watches one computation, which runs in the thread that made it."""

    def __init__(self, limits: Limits, give_up: GiveUp | None = None) -> None:
        self._limits, self._give_up = limits, give_up
        self._thread_id = ctypes.c_ulong(threading.get_ident())
        self._lock, self._ended = threading.Lock(), threading.Event()
        self._is_computing = True
        self._process = psutil.Process()
        self._started, self._resting_bytes = time.monotonic(), self._process.memory_info().rss
        self._error: Notice | None = None

    def run(self, compute: Callable[[], Outcome]) -> Outcome:
        """The computation's outcome, or the error for the limit that it passed."""
        watcher = threading.Thread(target=self._watch, name="watchdog", daemon=True)
        try:
            try:
                watcher.start()
                outcome = compute()
            finally:
                with self._lock:
                    self._is_computing = False
                    self._raise_in_thread(None)  # Withdraws one that has not yet been raised.
        except _PastLimit:
            outcome = self._error or OUT_OF_MEMORY
        finally:
            self._ended.set()
        # A library's callback may have swallowed the exception, and left the work half done.
        return self._error or outcome

    def _watch(self) -> None:
        while not (error := self._past_limit()):
            if self._ended.wait(_WATCH_SECONDS):
                return
        with self._lock:
            if not self._is_computing:
                return
            self._error = error
            self._raise_in_thread(ctypes.py_object(_PastLimit))
        if not self._ended.wait(_GRACE_SECONDS) and self._give_up:
            self._give_up(error)

    def _past_limit(self) -> Notice | None:
        if time.monotonic() - self._started > self._limits.max_job_seconds:
            return past_time_limit(self._limits.max_job_seconds)
        held = self._process.memory_info().rss - self._resting_bytes
        return OUT_OF_MEMORY if held > self._limits.max_job_memory_bytes else None

    def _raise_in_thread(self, exception: object) -> None:
        ctypes.pythonapi.PyThreadState_SetAsyncExc(self._thread_id, exception)
