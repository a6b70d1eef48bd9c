"""How an attempt ends, as a change to the database in the caller's transaction."""

import logging
from dataclasses import dataclass, field

from sqlalchemy.orm import Session

from schemas.base import Notice
from schemas.jobs import Status
from services.jobs.ending import end_job
from services.store import family, queue, results, tallies
from services.store.blobs import Blob
from services.store.family import Parts
from services.store.jobs import NewJob
from services.store.queue import Claim
from services.store.results import Chunk

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Computed:
    """A result in the form in which it is stored."""

    head: str
    chunks: list[Chunk]
    blobs: list[Blob] = field(default_factory=list)
    reused: dict[str, str] = field(default_factory=dict)
    """The steps that this attempt found computed, each with the id of its result."""
    alerts: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Bundled:
    """A bundle has computed its parts, which go to its parent."""

    parts: Parts


@dataclass(frozen=True)
class Waiting:
    """The job can go no further until some of its children have ended."""

    children: list[NewJob] = field(default_factory=list)
    parts: Parts = field(default_factory=dict)
    reused: dict[str, str] = field(default_factory=dict)
    n_ended: int | None = None
    """How many ended children it waits for. Default: all."""
    progress: float = 0
    """The share of the work that this attempt found done."""


@dataclass(frozen=True)
class HandedBack:
    """The attempt was given up by choice, which does not count against the job."""

    is_long: bool = False


@dataclass(frozen=True)
class Lost:
    """The attempt's process died or fell silent, or what it read was deleted under it."""


Outcome = Computed | Bundled | Waiting | Notice | HandedBack | Lost


class Interrupt(BaseException):
    """Ends an attempt from deep inside an estimator, which must not take it for an error."""

    def __init__(self, outcome: Outcome) -> None:
        self.outcome = outcome


def record(session: Session, job: Claim, outcome: Outcome, max_attempts: int) -> str:
    """Write an outcome if the lease is still the attempt's own, and name what happened."""
    match outcome:
        case Computed() if _end(session, job, alerts=outcome.alerts):
            results.add_result(session, job.id, outcome.head, outcome.chunks, outcome.blobs)
            family.reuse_steps(session, job.id, outcome.reused)
            return "job_succeeded"
        case Bundled() if _end(session, job):
            family.add_parts(session, str(job.parent_id), outcome.parts)
            return "job_succeeded"
        case Waiting() if family.add_children(session, job, outcome.children, outcome.parts):
            family.reuse_steps(session, job.id, outcome.reused)
            family.wait(session, job, outcome.n_ended, outcome.progress)
            return "job_waiting"
        case Notice() if _end(session, job, outcome):
            return "job_failed"
        case HandedBack() if queue.release(session, job, counted=False, is_long=outcome.is_long):
            return "job_handed_back"
        case Lost():
            retry_or_fail(session, job, max_attempts)
            return "process_died"
    return "lease_gone"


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
    _end(session, job, error)


def past_time_limit(seconds: float) -> Notice:
    """The error of a job that has run for too long, alone or in its parts together."""
    return Notice(
        code="time_limit",
        detail=f"The job ran past the limit max_job_seconds of {seconds:g}. "
        "Make it smaller, or have the operator raise BARAVARD_MAX_JOB_SECONDS.",
    )


def _end(
    session: Session, job: Claim, error: Notice | None = None, alerts: list[str] | None = None
) -> bool:
    status: Status = "failed" if error else "succeeded"
    return end_job(
        session, job.id, job.lease, status, error, root_id=job.root_id, alerts=alerts or []
    )
