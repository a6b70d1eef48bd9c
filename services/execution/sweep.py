"""The sweep, which makes up for dead workers and lost messages."""

from datetime import datetime

from services.execution.outcomes import retry_or_fail
from services.service import Service
from services.store import queue

_MOST_RINGS = 8


def sweep(service: Service, moment: datetime) -> None:
    """Take back the jobs whose leases ran out before `moment`, and ring for all that wait."""
    with service.database.write() as session:
        for job in queue.lapsed(session, moment):
            retry_or_fail(session, job, service.settings.max_attempts)
        waiting = queue.count_waiting(session, _MOST_RINGS)
    service.doorbell.ring(waiting)
