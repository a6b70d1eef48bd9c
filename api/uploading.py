"""The queue of uploads, which share the limit max_upload_memory_bytes.

A file waits on disk, and is read in one of two processes. Small files have one to themselves, with
a small part of the memory, so that they never wait for a large one. A file that turns out to need
more starts again in the other.
"""

import contextlib
import io
from collections.abc import AsyncGenerator
from typing import IO

import anyio
from fastapi import Request

from api.bodies import body_chunks, declared_size, spooled_upload
from schemas.errors import TooLargeError, UnavailableError
from schemas.limits import MB, Limits
from services.datasets.reader_process import ReaderProcess, Work
from services.datasets.uploads import Stored
from services.service import Service

_SMALL_FILE_BYTES = 4 * MB
_LEAST_ALLOWANCE = 256 * MB  # The libraries take over half of this.
_LARGEST_FILES_WAITING = 8
_LEAST_ROOM_A_FILE = 2 * MB  # Which bounds the number of small files too, as they wait in memory.


class _Lane:
    """A process, and the turns at it. Waiting for a turn holds no thread."""

    def __init__(self, service: Service, most_bytes: int) -> None:
        self.process = ReaderProcess(service.settings, most_bytes)
        self._turns = anyio.CapacityLimiter(1)

    async def run(self, work: Work, file: IO[bytes] | None) -> Stored:
        return await anyio.to_thread.run_sync(self.process.run, work, file, limiter=self._turns)


class Uploads:
    """Takes the functions of `services.datasets.uploads` through the queue.

    With `in_process` they run in a thread instead, with no bound on their memory.
    """

    def __init__(self, service: Service, *, in_process: bool) -> None:
        self._service, self._in_process = service, in_process
        bound = service.limits.max_upload_memory_bytes
        small = max(bound // 16, _LEAST_ALLOWANCE)
        self._small, self._large = _Lane(service, small), _Lane(service, bound - small)
        largest = max(service.limits.max_upload_bytes, Limits().max_upload_bytes)
        self._free_bytes = _LARGEST_FILES_WAITING * largest

    def start(self) -> None:
        """Have a process ready for the first small file."""
        if not self._in_process:
            self._small.process.start()

    def close(self) -> None:
        """End the processes. An upload that they have not committed stores nothing."""
        self._small.process.end()
        self._large.process.end()

    async def receive(self, work: Work, request: Request) -> Stored:
        """Do the work on the file that a request brings."""
        with contextlib.ExitStack() as room:
            async with spooled_upload(request, self._counted(request, room)) as file:
                return await self.run(work, file)

    async def run(self, work: Work, file: IO[bytes] | None = None) -> Stored:
        """Do the work when its turn comes."""
        try:
            if self._in_process:
                return await anyio.to_thread.run_sync(self._run_here, work, file)
            if file is None or _likely_bytes(file) <= _SMALL_FILE_BYTES:
                with contextlib.suppress(MemoryError):
                    return await self._small.run(work, file)
            return await self._large.run(work, file)
        except MemoryError:
            raise TooLargeError(
                "The table needs more memory than the machine or the limit max_upload_memory_bytes "
                f"of {self._service.limits.max_upload_memory_bytes:,} allows. Nothing was stored. "
                "Send fewer rows or columns, or Parquet, or have the operator raise "
                "BARAVARD_MAX_UPLOAD_MEMORY_BYTES."
            ) from None

    def _run_here(self, work: Work, file: IO[bytes] | None) -> Stored:
        if file is None:
            return work(self._service)
        file.seek(0)
        return work(self._service, content=file.read())

    async def _counted(self, request: Request, room: contextlib.ExitStack) -> AsyncGenerator[bytes]:
        """The body as it comes. It takes room in the queue, ahead of time if it has a length."""
        taken = received = 0

        def take_up_to(n_bytes: int) -> None:
            nonlocal taken
            if n_bytes - taken > self._free_bytes:
                raise UnavailableError("Too many uploads are waiting. Try again shortly.")
            self._free_bytes -= max(n_bytes - taken, 0)
            taken = max(n_bytes, taken)

        def give_back() -> None:
            self._free_bytes += taken

        room.callback(give_back)
        take_up_to(max(declared_size(request, "max_upload_bytes"), _LEAST_ROOM_A_FILE))
        async for chunk in body_chunks(request, "max_upload_bytes"):
            received += len(chunk)
            take_up_to(received)
            yield chunk


def _likely_bytes(file: IO[bytes]) -> int:
    """A file's size, or what a gzip's last four bytes say that it holds. A lie only costs time."""
    file.seek(0)
    is_gzip = file.read(2) == b"\x1f\x8b"
    size = file.seek(0, io.SEEK_END)
    if not is_gzip or size < 4:
        return size
    file.seek(-4, io.SEEK_END)
    return max(size, int.from_bytes(file.read(), "little"))
