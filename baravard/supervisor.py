"""`baravard serve`: start the parts of the service, restart any that dies, and stop them all."""

import contextlib
import fcntl
import logging
import os
import signal
import socket
import subprocess
import threading
import time
from collections.abc import Iterator, Mapping

import psutil

from baravard.listener import LISTENER, listen
from baravard.parts import LIFELINE, start_command
from migrations import migrate
from schemas.errors import ConflictError, UnavailableError
from services.service import Service
from services.settings import Settings

log = logging.getLogger(__name__)

_LONGEST_BACKOFF_SECONDS = 10
_GRACE_SECONDS = 8


class Part:
    """One `baravard` command, kept running."""

    def __init__(self, command: str, descriptors: Mapping[str, int]) -> None:
        self.command, self._descriptors = command, descriptors
        self._backoff = 0.0
        self._start()

    def keep_running(self) -> None:
        """Start it again if it has ended, waiting longer each time that it ends straight away."""
        lived = time.monotonic() - self._started
        if self.process.poll() is None or lived < self._backoff:
            return
        log.warning(
            "part_restarted", extra={"part": self.command, "status": self.process.returncode}
        )
        steady = lived > self._backoff + 2
        self._backoff = 0 if steady else min(self._backoff + 1, _LONGEST_BACKOFF_SECONDS)
        self._start()

    def finish(self, deadline: float) -> None:
        """Wait for it to end. At the deadline, kill it with all that it started."""
        try:
            self.process.wait(max(deadline - time.monotonic(), 0))
        except subprocess.TimeoutExpired:
            parent = psutil.Process(self.process.pid)
            for process in [*parent.children(recursive=True), parent]:
                with contextlib.suppress(psutil.NoSuchProcess):
                    process.kill()
            self.process.wait()

    def _start(self) -> None:
        self._started = time.monotonic()
        self.process = start_command([self.command], self._descriptors)


def supervise(settings: Settings) -> None:
    """Run the service until SIGINT or SIGTERM."""
    stopping = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stopping.set())
    with _sole_use(settings), _prepare(settings) as listener:
        lifeline = {LIFELINE: os.pipe()[0]}  # The other end stays open until this process ends.
        parts = [
            Part("worker", lifeline),
            Part("api", lifeline | {LISTENER: listener.fileno()}),
            Part("scheduler", lifeline),
        ]
        log.info("serving", extra={"url": f"http://{settings.host}:{settings.port}"})
        while not stopping.wait(0.1):
            for part in parts:
                part.keep_running()
        listener.close()
        for part in parts:
            part.process.terminate()
        deadline = time.monotonic() + settings.shutdown_seconds + _GRACE_SECONDS
        for part in parts:
            part.finish(deadline)
    log.info("stopped")


def _prepare(settings: Settings) -> socket.socket:
    """Bring the database up to date, and open the API's socket."""
    service = Service(settings)
    migrate(service.database)
    listener = listen(service)
    service.database.engine.dispose()
    return listener


@contextlib.contextmanager
def _sole_use(settings: Settings) -> Iterator[None]:
    """Hold the data directory against a second `serve`, if anything is kept there."""
    if settings.database_url and settings.broker_url:
        yield
        return
    folder = settings.data_dir
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        lock = (folder / "serve.lock").open("w")
    except OSError as error:
        raise UnavailableError(
            f"Cannot use the data directory {folder}: {error.strerror}."
        ) from None
    with lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise ConflictError(
                f"Another `baravard serve` is already running on the data directory {folder}. "
                "Stop it, or choose another --data-dir."
            ) from None
        yield
