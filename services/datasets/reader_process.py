"""A process that reads and stores uploads, one at a time, within an allowance of memory.

Nothing about a file says how much memory its table will take, and memory that runs out ends a
process. So the work is done in a child, which its parent watches and kills if it grows too large.

    parent                          child
    (settings, work, size), file ->
                                 <- _STORING
    _STORING                     ->
                                 <- the version, or an error

The child asks before it writes, and is not killed from then on. An upload that was killed has
therefore stored nothing, and can be tried again without appending its rows twice.
"""

import contextlib
import io
import os
import pickle
import select
import shutil
import signal
import subprocess
import sys
import traceback
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Any

import psutil
from sqlalchemy.orm import Session

from schemas.errors import BaravardError, UnavailableError
from schemas.limits import MB
from services.datasets.uploads import Stored
from services.ingest.table import release_memory
from services.operations.logs import configure_logs
from services.service import Service
from services.settings import Settings
from services.store.database import Database

Work = Callable[..., Stored]
"""A function of `uploads` that lacks only the service, and `content` if there is a file."""

_STORING = "storing"
_OUT_OF_MEMORY = 12  # The child's exit status.
_WATCH_SECONDS = 0.05
_SWOLLEN_BYTES = 256 * MB  # The allocator seldom gives memory back, so such a child is replaced.


class ReaderProcess:
    """The parent's side. It raises MemoryError when the allowance or the machine is too small."""

    def __init__(self, settings: Settings, most_bytes: int) -> None:
        self._settings, self._most_bytes = settings, most_bytes
        self._child: subprocess.Popen[bytes] | None = None

    def start(self) -> "subprocess.Popen[bytes]":
        """The child, which is started unless it is running."""
        if self._child is None or self._child.poll() is not None:
            self.end()
            command, pipe = [sys.executable, "-P", "-m", __name__], subprocess.PIPE
            environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
            self._child = subprocess.Popen(command, stdin=pipe, stdout=pipe, env=environment)
        return self._child

    def end(self) -> None:
        """End the child, with any process in which it has opened a workbook."""
        child, self._child = self._child, None
        if child is None:
            return
        for process in _family(child):
            with contextlib.suppress(psutil.Error):
                process.kill()
        with contextlib.suppress(OSError, ValueError):
            child.communicate()

    def run(self, work: Work, file: IO[bytes] | None) -> Stored:
        """Do the work in the child."""
        child, is_storing = self.start(), False
        assert child.stdin and child.stdout  # noqa: PT018
        try:
            self._hand_over(work, file, child.stdin)
            while not select.select([child.stdout], [], [], _WATCH_SECONDS)[0]:
                if _bytes_held(_family(child)) > self._most_bytes:
                    raise MemoryError
            while (answer := pickle.load(child.stdout)) == _STORING:
                is_storing = True
                _send(_STORING, child.stdin)
        except (OSError, EOFError, pickle.UnpicklingError):
            with contextlib.suppress(subprocess.TimeoutExpired):
                child.wait(5)
            error = _death(child.returncode, is_storing=is_storing)
            self.end()
            raise error from None
        except BaseException:
            self.end()
            raise
        if _bytes_held([psutil.Process(child.pid)]) > _SWOLLEN_BYTES:
            self.end()
        if isinstance(answer, Exception):
            raise answer
        stored: Stored = answer
        return stored

    def _hand_over(self, work: Work, file: IO[bytes] | None, pipe: IO[bytes]) -> None:
        size = file.seek(0, io.SEEK_END) if file else None
        if size and size > self._most_bytes:
            raise MemoryError
        _send((self._settings, work, size), pipe)
        if file:
            file.seek(0)
            shutil.copyfileobj(file, pipe)
            pipe.flush()


def _death(status: int | None, *, is_storing: bool) -> Exception:
    if is_storing:
        return UnavailableError(
            "The process that was storing the table died. Look at the dataset's latest version "
            "before you send the file again."
        )
    if status in (_OUT_OF_MEMORY, -signal.SIGKILL):  # The latter is how the kernel frees memory.
        return MemoryError()
    return UnavailableError(
        "The process that was reading the file died, perhaps for want of memory. Nothing was "
        "stored. Try again, or send a smaller file."
    )


def _family(child: "subprocess.Popen[bytes]") -> list[psutil.Process]:
    with contextlib.suppress(psutil.Error):
        if child.poll() is None:
            process = psutil.Process(child.pid)
            return [process, *process.children(recursive=True)]
    return []


def _bytes_held(processes: list[psutil.Process]) -> int:
    total = 0
    for process in processes:
        with contextlib.suppress(psutil.Error):
            total += process.memory_info().rss
    return total


def _send(message: object, pipe: IO[bytes]) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


class _AskingDatabase(Database):
    """Writes only once the parent has stopped watching."""

    def __init__(self, url: str, answers: IO[bytes]) -> None:
        super().__init__(url)
        self._answers = answers

    @contextlib.contextmanager
    def write(self) -> Iterator[Session]:
        _send(_STORING, self._answers)
        pickle.load(sys.stdin.buffer)
        with super().write() as session:
            yield session


def _serve() -> None:
    """The child's side: answer the calls on standard input until the parent closes it."""
    for number in (signal.SIGINT, signal.SIGTERM):  # A signal to the group is the parent's affair.
        signal.signal(number, signal.SIG_IGN)
    with contextlib.suppress(OSError):  # When Linux runs out of memory, it should end us first.
        Path("/proc/self/oom_score_adj").write_text("1000")
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    service = None
    with contextlib.suppress(EOFError, BrokenPipeError):
        while True:
            settings, work, size = pickle.load(sys.stdin.buffer)
            if service is None:
                configure_logs(settings.log_level)
                service = Service(settings)
                service.database = _AskingDatabase(settings.database_address, answers)
            answer = _answer(service, work, size)
            release_memory()
            _send(answer, answers)


def _answer(service: Service, work: Work, size: int | None) -> Any:
    try:
        if size is None:
            return work(service)
        return work(service, content=sys.stdin.buffer.read(size))
    except BaravardError as error:
        # Its traceback would keep the file and its cells alive.
        return pickle.loads(pickle.dumps(error))
    except MemoryError:
        os._exit(_OUT_OF_MEMORY)
    except Exception:  # noqa: BLE001 - the API logs it, and this process carries on.
        return RuntimeError(traceback.format_exc())


if __name__ == "__main__":
    _serve()
