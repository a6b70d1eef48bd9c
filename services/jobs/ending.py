"""All that happens when a job ends, in the one transaction that ends it."""

from sqlalchemy.orm import Session

from schemas.base import Notice
from schemas.jobs import Job, Status
from schemas.webhooks import Event
from services.store import queue, schedules, tallies
from services.store.tables import DeliveryRow


def end_job(
    session: Session, job_id: str, lease: str | None, status: Status, error: Notice | None = None
) -> bool:
    """End a job, count it, and queue its webhook. False if it has ended or the lease is gone."""
    row = queue.end(session, job_id, lease, status, error)
    if row is None:
        return False
    job = Job.model_validate(row)
    if job.schedule_id and status == "succeeded":
        job.previous_id = schedules.link_to_previous(session, job.schedule_id, row.number)
    if row.callback_url:
        body = Event(type=f"job.{status}", timestamp=row.finished_at, data=job).model_dump_json()
        session.add(DeliveryRow(owner=row.owner, job_id=job_id, url=row.callback_url, body=body))
    seconds = (row.finished_at - (row.started_at or row.finished_at)).total_seconds()
    tallies.add(session, job.model, status, error.code if error else "", seconds)
    return True
