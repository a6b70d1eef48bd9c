"""Submitting, reading and cancelling jobs."""

import logging
from collections.abc import Collection, Mapping

from schemas.base import Page
from schemas.errors import ConflictError, NotFoundError
from schemas.jobs import UNFINISHED, Job, JobRequest
from schemas.names import quoted
from services.jobs.ending import end_job
from services.jobs.idempotency import create_once
from services.jobs.submission import enqueue, prepare
from services.paging import Paging
from services.service import Service
from services.store import jobs as store
from services.store.tables import JobRow

log = logging.getLogger(__name__)


def submit(service: Service, owner: str, request: JobRequest, key: str | None = None) -> Job:
    """Queue a job. With an idempotency key that has been used, give the job that it made."""

    def create(digest: str | None) -> JobRow:
        prepared = prepare(service, owner, request)
        with service.database.write() as session:
            (job,) = enqueue(
                service, session, owner, [prepared], idempotency_key=key, request_hash=digest
            )
        service.doorbell.ring()
        log.info("job_queued", extra={"job_id": job.id, "model": job.model})
        return job

    return Job.model_validate(create_once(service, JobRow, owner, key, request, create))


def read(service: Service, owner: str, job_id: str) -> Job:
    """One of an owner's jobs."""
    with service.database.read() as session:
        if job := store.find_job(session, owner, job_id):
            return Job.model_validate(job)
    raise NotFoundError(f"There is no job {quoted(job_id)}.", code="unknown_job")


def list_jobs(
    service: Service,
    owner: str,
    paging: Paging,
    labels: Mapping[str, str] | None = None,
    **equal: str | None,
) -> Page[Job]:
    """An owner's jobs with these labels, and these values where one is given, newest first."""
    given = {name: value for name, value in equal.items() if value is not None}
    with service.database.read() as session:
        rows = store.list_jobs(session, owner, given, labels or {}, paging.cursor, paging.to_fetch)
    return paging.page(rows, Job.model_validate, lambda row: row.number)


def cancel(service: Service, owner: str, job_id: str) -> Job:
    """Cancel a job. If it is running, its worker finds the lease gone and stops it."""
    read(service, owner, job_id)
    with service.database.write() as session:
        if end_job(session, job_id, None, "cancelled"):
            log.info("job_cancelled", extra={"job_id": job_id})
    job = read(service, owner, job_id)
    if job.status != "cancelled":
        raise ConflictError(f"The job has already {job.status}.", code="job_ended")
    return job


def delete(service: Service, owner: str, job_id: str) -> None:
    """Delete a job that has ended, with its result."""
    if read(service, owner, job_id).status in UNFINISHED:
        raise ConflictError("The job has not ended. Cancel it first.", code="job_unfinished")
    with service.database.write() as session:
        store.delete_job(session, job_id)


def ended_among(service: Service, ids: Collection[str]) -> list[Job]:
    """Those of some jobs that have ended."""
    with service.database.read() as session:
        return [Job.model_validate(row) for row in store.ended_among(session, ids)]
