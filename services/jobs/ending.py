"""All that happens when a job ends, in the one transaction that ends it."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Row
from sqlalchemy.orm import Session

from schemas.base import Notice
from schemas.jobs import UNFINISHED, Job, Status
from schemas.webhooks import Event
from services.store import family, queue, schedules, tallies
from services.store.tables import DeliveryRow


def end_job(
    session: Session,
    job_id: str,
    lease: str | None,
    status: Status,
    error: Notice | None = None,
    *,
    root_id: str | None = None,
    alerts: Sequence[str] = (),
) -> bool:
    """End a job, stop its children, tell its parent, count it, and queue its webhook.

    False if it has ended or the lease is gone. A child must come with its `root_id`.
    """
    family.lock_root(session, root_id)
    row = queue.end(session, job_id, lease, status, error)
    if row is None:
        return False
    if row.parent_id:
        family.count_ended(session, row, _seconds(row))
    _wind_up(session, row, list(alerts))
    return True


def _wind_up(session: Session, row: Row[Any], alerts: list[str]) -> None:
    if row.n_children:
        _cancel_children(session, row.id)
    if row.is_bundle:
        return
    job = Job.model_validate(row)
    if job.schedule_id and job.status == "succeeded":
        job.previous_id = schedules.note_success(session, job.schedule_id, row.number, alerts)
        job.alerts = alerts
    if row.callback_url:
        body = Event(
            type=f"job.{job.status}", timestamp=row.finished_at, data=job
        ).model_dump_json()
        session.add(DeliveryRow(owner=row.owner, job_id=job.id, url=row.callback_url, body=body))
    tallies.add(session, job.model, job.status, job.error.code if job.error else "", _seconds(row))


def _cancel_children(session: Session, job_id: str) -> None:
    family.delete_parts(session, job_id)
    unfinished = [c for c in family.children_of(session, job_id) if c.status in UNFINISHED]
    # Each locks its model's tally, and locks that are taken in one order cannot deadlock.
    for child in sorted(unfinished, key=lambda child: child.model):
        if row := queue.end(session, child.id, None, "cancelled", None):
            _wind_up(session, row, [])


def _seconds(row: Row[Any]) -> float:
    return float((row.finished_at - (row.started_at or row.finished_at)).total_seconds())
