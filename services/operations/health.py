"""Whether a job that is submitted now would run."""

import time
from datetime import datetime, timedelta

from schemas.errors import UnavailableError
from services.service import Service
from services.store import queue
from services.store.base import now

FRESH = timedelta(seconds=10)
_ANSWER_SECONDS = 1.0


def require_ready(service: Service, since: datetime) -> None:
    """Ring, and look for a worker's answer: that tries the broker, a worker and the database.

    An answer from before `since` may be that of a worker which went down with this process.
    """
    service.doorbell.ring()
    deadline = time.monotonic() + _ANSWER_SECONDS
    while not (answered := _count_workers(service, since)) and time.monotonic() < deadline:
        time.sleep(0.05)
    if not service.doorbell.is_working:
        raise UnavailableError("The broker is not answering. Jobs are accepted, and will wait.")
    if not answered:
        raise UnavailableError("No worker is ready. Jobs are accepted, and will wait.")


def _count_workers(service: Service, since: datetime) -> int:
    with service.database.read() as session:
        return queue.count_workers(session, max(since, now() - FRESH))
