"""Many jobs at once, all or none."""

from collections import Counter
from collections.abc import Iterator
from typing import get_args

from schemas.errors import BaravardError, NotFoundError
from schemas.jobs import UNFINISHED, Batch, BatchRequest, Job, Status
from schemas.names import quoted
from services.jobs.ending import end_job
from services.jobs.idempotency import create_once
from services.jobs.sources import Sources
from services.jobs.submission import enqueue, prepare
from services.service import Service
from services.store import jobs as store
from services.store.jobs import NewJob
from services.store.tables import BatchRow


def submit(service: Service, owner: str, request: BatchRequest, key: str | None = None) -> Batch:
    """Check every job, and then queue them all in one transaction."""
    service.limits.require("max_batch_jobs", len(request.jobs), "jobs in a batch")

    def create(digest: str | None) -> BatchRow:
        checked = list(_prepare(service, owner, request))
        batch = BatchRow(owner=owner, idempotency_key=key, request_hash=digest)
        with service.database.write() as session:
            session.add(batch)
            session.flush()
            enqueue(service, session, owner, checked, batch_id=batch.id)
        service.doorbell.ring(len(checked))
        return batch

    return read(service, owner, create_once(service, BatchRow, owner, key, request, create).id)


def read(service: Service, owner: str, batch_id: str) -> Batch:
    """A batch's progress, with the state of each job."""
    with service.database.read() as session:
        batch = store.find_batch(session, owner, batch_id)
        rows = store.jobs_of_batch(session, batch_id) if batch else []
    if not batch or not rows:
        raise NotFoundError(f"There is no batch {quoted(batch_id)}.", code="unknown_batch")
    jobs = [Job.model_validate(row) for row in rows]
    counts = Counter(job.status for job in jobs)
    return Batch(
        id=batch.id,
        status=_status(counts),
        progress=sum(job.progress if job.status in UNFINISHED else 1 for job in jobs) / len(jobs),
        n_jobs=len(jobs),
        counts={status: counts[status] for status in get_args(Status)},
        jobs=jobs,
        created_at=batch.created_at,
    )


def cancel(service: Service, owner: str, batch_id: str) -> Batch:
    """Cancel the jobs of a batch that have not ended, the last first so that no more start."""
    for job in reversed(read(service, owner, batch_id).jobs):
        if job.status in UNFINISHED:
            with service.database.write() as session:
                end_job(session, job.id, None, "cancelled")
    return read(service, owner, batch_id)


def _prepare(service: Service, owner: str, request: BatchRequest) -> Iterator[NewJob]:
    sources = Sources(service, owner)
    for position, job in enumerate(request.jobs):
        try:
            yield prepare(job, sources).as_job()
        except BaravardError as error:
            raise error.under(f"/jobs/{position}") from None


def _status(counts: Counter[Status]) -> Status:
    if counts["queued"] == counts.total():
        return "queued"
    if counts["queued"] or counts["running"]:
        return "running"
    return "failed" if counts["failed"] else "cancelled" if counts["cancelled"] else "succeeded"
