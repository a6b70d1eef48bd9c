"""Processes that draw figures and write workbooks, so that these hold up no other request.

A thread would not do: such work is pure Python, and would keep the interpreter's lock.
"""

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import traceback
from collections.abc import Callable
from functools import partial
from typing import Any

import anyio

from schemas.errors import BaravardError, UnavailableError
from schemas.paths import current_root, under_root

_PROCESSES = 2


class Renderers:
    """A few processes, each started when it is first needed. They end when this one does."""

    def __init__(self) -> None:
        self._idle: queue.LifoQueue[subprocess.Popen[bytes]] = queue.LifoQueue()
        self._turns = anyio.CapacityLimiter(_PROCESSES)

    async def render(self, function: Callable[..., bytes], *arguments: Any) -> bytes:
        """Call a function of ours in one of the processes. Waiting for a turn holds no thread."""
        job = current_root(), partial(function, *arguments)
        return await anyio.to_thread.run_sync(self._call, job, limiter=self._turns)

    def close(self) -> None:
        """End the idle processes."""
        while not self._idle.empty():
            _end(self._idle.get())

    def _call(self, job: tuple[str, Callable[[], bytes]]) -> bytes:
        process = self._take()
        assert process.stdin and process.stdout  # noqa: PT018
        try:
            process.stdin.write(pickle.dumps(job))
            process.stdin.flush()
            answer: bytes | Exception = pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            _end(process)
            raise UnavailableError("The process that renders reports died. Try again.") from None
        self._idle.put(process)
        if isinstance(answer, Exception):
            raise answer
        return answer

    def _take(self) -> "subprocess.Popen[bytes]":
        with contextlib.suppress(queue.Empty):
            while (process := self._idle.get_nowait()).poll() is not None:
                _end(process)
            return process
        command, pipe = [sys.executable, "-P", "-m", __name__], subprocess.PIPE
        environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
        return subprocess.Popen(command, stdin=pipe, stdout=pipe, env=environment)


def _end(process: "subprocess.Popen[bytes]") -> None:
    process.kill()
    with contextlib.suppress(OSError):
        process.communicate()


def _serve() -> None:
    """Answer the calls on standard input until the API closes it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    with contextlib.suppress(EOFError, BrokenPipeError):
        while True:
            root, job = pickle.load(sys.stdin.buffer)
            try:
                with under_root(root):
                    answer = job()
            except BaravardError as error:
                answer = error
            except Exception:  # noqa: BLE001 - the API logs it, and this process carries on.
                answer = RuntimeError(traceback.format_exc())
            answers.write(pickle.dumps(answer))
            answers.flush()


if __name__ == "__main__":
    _serve()
