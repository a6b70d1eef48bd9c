"""Submitting, reading and cancelling jobs."""

import logging
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from sqlalchemy import Row
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from schemas.base import Page
from schemas.errors import ConflictError, NotFoundError
from schemas.jobs import UNFINISHED, Job, JobRequest
from schemas.names import quoted
from services.datasets.versions import require_unused
from services.jobs.ending import end_job
from services.jobs.idempotency import create_once
from services.jobs.sources import Sources
from services.jobs.submission import enqueue, prepare
from services.paging import Paging
from services.service import Service
from services.store import deletion, family
from services.store import jobs as store
from services.store.tables import JobRow

log = logging.getLogger(__name__)


def submit(service: Service, owner: str, request: JobRequest, key: str | None = None) -> Job:
    """Queue a job. With an idempotency key that has been used, give the job that it made."""

    def create(digest: str | None) -> "Row[Any]":
        new = prepare(request, Sources(service, owner)).as_job()
        with service.database.write() as session:
            (job,) = enqueue(
                service, session, owner, [new], idempotency_key=key, request_hash=digest
            )
        service.doorbell.ring()
        log.info("job_queued", extra={"job_id": job.id, "model": job.model})
        return job

    return Job.model_validate(create_once(service, JobRow, owner, key, request, create))


def read(service: Service, owner: str, job_id: str) -> Job:
    """One of an owner's jobs."""
    with service.database.read() as session:
        return _views(session, [_require_job(session, owner, job_id)])[job_id]


def list_jobs(
    service: Service,
    owner: str,
    paging: Paging,
    labels: Mapping[str, str] | None = None,
    **equal: str | None,
) -> Page[Job]:
    """An owner's jobs with these labels, and these values where one is given, newest first.

    Children are listed only under their `parent_id`.
    """
    given = {"parent_id": None} | {name: v for name, v in equal.items() if v is not None}
    with service.database.read() as session:
        rows = store.list_jobs(session, owner, given, labels or {}, paging.cursor, paging.to_fetch)
        views = _views(session, rows)
    return paging.page(rows, lambda row: views[row.id], lambda row: row.number)


def cancel(service: Service, owner: str, job_id: str) -> Job:
    """Cancel a job and its children. A worker that has one finds the lease gone, and stops it."""
    root_id = service.database.ask(_require_job, owner, job_id).root_id
    with service.database.write() as session:
        if end_job(session, job_id, None, "cancelled", root_id=root_id):
            log.info("job_cancelled", extra={"job_id": job_id})
    job = read(service, owner, job_id)
    if job.status != "cancelled":
        raise ConflictError(f"The job has already {job.status}.", code="job_ended")
    return job


def delete(service: Service, owner: str, job_id: str) -> None:
    """Delete a job that has ended, with its result and its children."""
    job = read(service, owner, job_id)
    if job.status in UNFINISHED:
        raise ConflictError("The job has not ended. Cancel it first.", code="job_unfinished")
    if job.parent_id:
        detail = f"The job is a part of {quoted(job.parent_id)}, and is deleted with that one."
        raise ConflictError(detail, code="result_in_use")
    try:
        with service.database.write() as session:
            readers = deletion.readers_of(session, job_id)
            require_unused("The result", *readers, code="result_in_use")
            deletion.delete_job(session, job_id)
    except IntegrityError:
        raise ConflictError("The result has just come into use.", code="result_in_use") from None


def ended_among(service: Service, ids: Collection[str]) -> list[Job]:
    """Those of some jobs that have ended."""
    with service.database.read() as session:
        return [Job.model_validate(row) for row in store.ended_among(session, ids)]


def _require_job(session: Session, owner: str, job_id: str) -> JobRow:
    if row := store.find_job(session, owner, job_id):
        return row
    raise NotFoundError(f"There is no job {quoted(job_id)}.", code="unknown_job")


def _views(session: Session, rows: Sequence[JobRow]) -> dict[str, Job]:
    """Jobs by id. A parent's progress takes in that of its running children."""
    views = {row.id: Job.model_validate(row) for row in rows}
    if parents := [row.id for row in rows if row.n_children and row.status in UNFINISHED]:
        for job_id, progress in family.progress_of_children(session, parents).items():
            views[job_id].progress = min(views[job_id].progress + progress, 0.99)
    return views
