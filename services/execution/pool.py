"""What the slots of one worker share. It is made before they fork."""

import fcntl
import mmap
import os
import socket
import tempfile


class Pool:
    """A worker's name, its places for long jobs, and its order to stop.

    A worker has one slot more than it has places, so one slot is always free for short jobs. A
    place is a lock on one byte of a file, which the system frees if its holder is killed.
    """

    def __init__(self, places: int) -> None:
        self.name = f"{socket.gethostname()}:{os.getpid()}"
        self.places = places
        self._locks = tempfile.TemporaryFile()  # noqa: SIM115 - it lasts as long as the worker.
        self._stopping = mmap.mmap(-1, 1)

    @property
    def slots(self) -> int:
        """How many processes take jobs."""
        return self.places + 1

    @property
    def is_stopping(self) -> bool:
        """Whether the worker has been told to stop."""
        return bool(self._stopping[0])

    def stop(self) -> None:
        """Tell every slot to take no more jobs."""
        self._stopping[0] = 1

    def take_place(self) -> bool:
        """Take a place for the calling process, if one is free."""
        return any(map(self._lock, range(self.places)))

    def leave_place(self) -> None:
        """Give up the calling process's place, if it has one."""
        fcntl.lockf(self._locks, fcntl.LOCK_UN)

    def _lock(self, place: int) -> bool:
        try:
            fcntl.lockf(self._locks, fcntl.LOCK_EX | fcntl.LOCK_NB, 1, place)
        except OSError:
            return False
        return True
