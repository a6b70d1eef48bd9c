"""How an attempt ends, as a change to the database in the caller's transaction."""

import logging
from dataclasses import dataclass

from sqlalchemy.orm import Session

from schemas.base import Notice
from services.jobs.ending import end_job
from services.store import queue, tallies
from services.store.queue import Claim

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class HandedBack:
    """The attempt was given up by choice, which does not count against the job."""

    is_long: bool = False


@dataclass(frozen=True)
class Lost:
    """The attempt's process died or fell silent."""


def retry_or_fail(session: Session, job: Claim, max_attempts: int) -> None:
    """After a lost attempt, queue the job again, unless it may well be what kills its process."""
    log.warning("attempt_lost", extra={"job_id": job.id, "attempt": job.attempts})
    if job.attempts < max_attempts:
        if queue.release(session, job, counted=True):
            tallies.add(session, job.model, "retried")
        return
    error = Notice(
        code="worker_lost",
        detail=f"The job's process died in each of {job.attempts} attempts, perhaps for want of "
        "memory. Make the job smaller, or see the worker's log.",
    )
    end_job(session, job.id, job.lease, "failed", error)
