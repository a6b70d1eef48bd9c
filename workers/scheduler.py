"""The scheduler: the chores that come round by the clock. Any number may run at once."""

import contextlib
import logging
import signal
import threading

from schemas.errors import StorageFullError, UnavailableError
from services.execution.sweep import sweep
from services.service import Service
from services.settings import Settings
from services.store.tables import now

log = logging.getLogger(__name__)

_TICK_SECONDS = 1.0


def run_scheduler(settings: Settings) -> None:
    """Do the chores until a signal says to stop."""
    service, stopping = Service(settings), threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stopping.set())
    log.info("scheduler_ready")
    while not stopping.wait(_TICK_SECONDS):
        with contextlib.suppress(UnavailableError, StorageFullError):
            sweep(service, now())
