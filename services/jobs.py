"""Submitting, reading and cancelling jobs."""

import hashlib
import json
import logging
from collections.abc import Collection, Mapping

from pydantic import BaseModel
from sqlalchemy.exc import IntegrityError

from schemas.base import Page
from schemas.errors import ConflictError, InputError, NotFoundError
from schemas.jobs import Job, JobRequest
from schemas.names import quoted
from services.paging import Paging
from services.service import Service
from services.store import jobs as store
from services.store import queue
from services.submission import enqueue, prepare

log = logging.getLogger(__name__)


def submit(service: Service, owner: str, request: JobRequest, key: str | None = None) -> Job:
    """Queue a job. With an idempotency key that has been used, give the job that it made."""
    digest = fingerprint(request) if key else None
    if key and (earlier := _replay(service, owner, key, digest)):
        return earlier
    prepared = prepare(service, owner, request)
    job = prepared.row(owner)
    job.idempotency_key, job.request_hash = key, digest
    try:
        with service.database.write() as session:
            enqueue(service, session, owner, [(job, prepared)])
    except IntegrityError:
        if key and (twin := _replay(service, owner, key, digest)):
            return twin
        raise ConflictError("A dataset of this job has just been deleted.") from None
    service.doorbell.ring()
    log.info("job_queued", extra={"job_id": job.id, "model": job.model})
    return Job.model_validate(job)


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
        if queue.end(session, job_id, None, "cancelled", None):
            log.info("job_cancelled", extra={"job_id": job_id})
    job = read(service, owner, job_id)
    if job.status != "cancelled":
        raise ConflictError(f"The job has already {job.status}.", code="job_ended")
    return job


def ended_among(service: Service, ids: Collection[str]) -> list[Job]:
    """Those of some jobs that have ended."""
    with service.database.read() as session:
        return [Job.model_validate(row) for row in store.ended_among(session, ids)]


def fingerprint(request: BaseModel) -> str:
    """A hash of a request that ignores spacing, the order of fields and fields left at defaults."""
    given = request.model_dump(exclude_defaults=True, warnings=False)
    return hashlib.sha256(json.dumps(given, sort_keys=True, default=str).encode()).hexdigest()


def _replay(service: Service, owner: str, key: str, digest: str | None) -> Job | None:
    with service.database.read() as session:
        job = store.find_by_key(session, owner, key)
    if job and job.request_hash != digest:
        raise InputError(
            f"The Idempotency-Key {quoted(key)} was used for a different request. Use a new key.",
            code="idempotency_key_reused",
        )
    return Job.model_validate(job) if job else None
