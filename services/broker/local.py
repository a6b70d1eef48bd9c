"""A Kombu transport that needs no server: a file a message, and a named pipe to wake the reader.

Kombu's own filesystem transport lets a reader see a message before it is written, which kills the
worker, and it notices new messages only by polling.
"""

import contextlib
import os
import select
import time
import uuid
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from queue import Empty
from typing import Any

from kombu.transport import virtual
from kombu.utils import json

# The reader looks again this often even unwoken, since a free place in the pool does not wake it.
_POLL_SECONDS = 0.05


class Channel(virtual.Channel):
    """Each queue's messages are files in one folder, named by the time they were sent."""

    def _messages(self, queue: str) -> Iterator[Path]:
        folder: Path = self.connection.folder
        return (folder / name for name in sorted(os.listdir(folder)) if name.endswith(f".{queue}"))

    def _put(self, queue: str, message: Any, **_: Any) -> None:
        draft = self.connection.folder / f"{time.time_ns()}-{uuid.uuid4().hex}"
        try:
            draft.write_text(json.dumps(message))
            draft.rename(f"{draft}.{queue}")
        except OSError:
            draft.unlink(missing_ok=True)
            raise
        self.connection.wake()

    def _get(self, queue: str, timeout: float | None = None) -> Any:
        for path in self._messages(queue):
            # Another reader may have taken the file, or a power cut may have left it empty.
            with contextlib.suppress(FileNotFoundError, ValueError):
                content = path.read_bytes()
                path.unlink()
                return json.loads(content)
        raise Empty

    def _size(self, queue: str) -> int:
        return sum(1 for _ in self._messages(queue))


class Transport(virtual.Transport):
    """Takes the transport option `folder`."""

    Channel = Channel
    driver_type = driver_name = "local"
    default_port = 0

    @cached_property
    def folder(self) -> Path:
        """Where the messages are."""
        folder = Path(self.client.transport_options["folder"])
        folder.mkdir(parents=True, exist_ok=True)
        return folder

    @cached_property
    def _pipe(self) -> Any:
        with contextlib.suppress(FileExistsError):
            os.mkfifo(self.folder / "wake")
        # Opened both ways, a pipe needs neither a reader nor a writer at its other end.
        return os.fdopen(os.open(self.folder / "wake", os.O_RDWR | os.O_NONBLOCK), "r+b", 0)

    def wake(self) -> None:
        """Make a waiting reader look at once. A full pipe will do that already."""
        self._pipe.write(b".")

    def drain_events(self, connection: Any, timeout: float | None = None) -> None:
        """Deliver one message, waiting for it up to `timeout` seconds."""
        deadline = time.monotonic() + (timeout or 0)
        while True:
            with contextlib.suppress(Empty):
                self.cycle.get(self._deliver)
                return
            if timeout is not None and time.monotonic() >= deadline:
                raise TimeoutError
            select.select([self._pipe], [], [], _POLL_SECONDS)
            self._pipe.read(4096)

    def close_connection(self, connection: Any) -> None:
        """Close the channels, and then the pipe."""
        super().close_connection(connection)
        if "_pipe" in vars(self):
            self._pipe.close()
            del self._pipe
