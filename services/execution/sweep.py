"""The sweep, which makes up for dead workers and lost messages."""

from datetime import datetime

from services.execution.dead_ends import UNDECODABLE, fail_damaged_jobs
from services.execution.outcomes import past_time_limit, retry_or_fail
from services.jobs.ending import end_job
from services.service import Service
from services.store import family, queue

_MOST_RINGS = 64


def sweep(service: Service, moment: datetime) -> None:
    """Take back the jobs whose leases ran out before `moment`, and ring for all that wait."""
    database, most_seconds = service.database, service.limits.max_job_seconds
    try:
        lapsed = database.ask(queue.lapsed, moment)
    except UNDECODABLE:
        fail_damaged_jobs(database)
        lapsed = database.ask(queue.lapsed, moment)
    for job in lapsed:
        with database.write() as session:
            family.lock_root(session, job.root_id)
            if queue.lock_if_lapsed(session, job, moment):
                retry_or_fail(session, job, service.settings.max_attempts)
    for job_id, root_id in database.ask(family.overspent, most_seconds):
        error = past_time_limit(most_seconds)
        database.change(end_job, job_id, None, "failed", error, root_id=root_id)
    service.doorbell.ring(database.ask(queue.count_waiting, _MOST_RINGS))
