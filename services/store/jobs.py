"""Queries on jobs, as their owners see them. `queue` has those of the workers."""

from collections.abc import Collection, Mapping, Sequence
from datetime import datetime
from typing import Any, TypeVar

from sqlalchemy import bindparam, delete, exists, func, insert, select
from sqlalchemy.orm import Session, aliased

from schemas.jobs import UNFINISHED
from services.store.tables import BatchRow, DeliveryRow, InputRow, JobRow, LabelRow

Keyed = TypeVar("Keyed", JobRow, BatchRow)

_QUEUED = JobRow.status == "queued"
_OWNED = JobRow.owner == bindparam("owner")
_BY_ID = select(JobRow).where(_OWNED, JobRow.id == bindparam("id"))
_BACKLOG = select(
    select(func.count()).where(_OWNED, _QUEUED).scalar_subquery(),
    select(JobRow.turn)
    .where(_OWNED, _QUEUED)
    .order_by(JobRow.number.desc())
    .limit(1)
    .scalar_subquery(),
    select(func.min(JobRow.turn)).where(_QUEUED).scalar_subquery(),
)
_ENDED = select(JobRow).where(
    JobRow.id.in_(bindparam("ids", expanding=True)), JobRow.status.not_in(UNFINISHED)
)


def backlog(session: Session, owner: str) -> tuple[int, int]:
    """How many jobs an owner has waiting, and the turn that its next one gets.

    That is the turn after its last waiting job, or else the turn now being served. So an owner with
    one job waits for one job of each other owner, and not for all of theirs.
    """
    waiting, last, serving = session.execute(_BACKLOG, {"owner": owner}).one()
    return waiting, (serving or 0) if last is None else last + 1


def add_jobs(session: Session, jobs: Sequence[JobRow], inputs: Sequence[Mapping[str, Any]]) -> None:
    """Store jobs with their labels and the claims on their tables."""
    session.add_all(jobs)
    session.flush()
    labels = [{"job_id": j.id, "name": n, "value": v} for j in jobs for n, v in j.labels.items()]
    for table, rows in ((InputRow, inputs), (LabelRow, labels)):
        if rows:
            session.connection().execute(insert(table), rows)


def find_job(session: Session, owner: str, job_id: str) -> JobRow | None:
    """One of an owner's jobs."""
    return session.scalar(_BY_ID, {"owner": owner, "id": job_id})


def find_by_key(session: Session, table: type[Keyed], owner: str, key: str) -> Keyed | None:
    """The job or the batch that an owner submitted with this idempotency key."""
    return session.scalar(select(table).filter_by(owner=owner, idempotency_key=key))


def list_jobs(
    session: Session,
    owner: str,
    equal: Mapping[str, Any],
    labels: Mapping[str, str],
    before: int | None,
    limit: int,
) -> Sequence[JobRow]:
    """An owner's jobs whose columns and labels have these values, newest first."""
    query = select(JobRow).filter_by(owner=owner, **equal)
    for name, value in labels.items():
        query = query.where(
            JobRow.id.in_(select(LabelRow.job_id).filter_by(name=name, value=value))
        )
    if before is not None:
        query = query.where(JobRow.number < before)
    return session.scalars(query.order_by(JobRow.number.desc()).limit(limit)).all()


def ended_among(session: Session, ids: Collection[str]) -> Sequence[JobRow]:
    """Those of some jobs that have ended."""
    return session.scalars(_ENDED, {"ids": list(ids)}).all()


def find_batch(session: Session, owner: str, batch_id: str) -> BatchRow | None:
    """One of an owner's batches."""
    return session.scalar(select(BatchRow).filter_by(owner=owner, id=batch_id))


def jobs_of_batch(session: Session, batch_id: str) -> Sequence[JobRow]:
    """A batch's jobs, in the order of its request."""
    return session.scalars(
        select(JobRow).filter_by(batch_id=batch_id).order_by(JobRow.number)
    ).all()


def delete_job(session: Session, job_id: str) -> None:
    """Delete a job with its result and deliveries."""
    session.connection().execute(delete(JobRow).where(JobRow.id == job_id))


def delete_old_jobs(session: Session, before: datetime, most: int) -> int:
    """Delete some jobs that ended before then, and count them.

    A schedule's latest result stays, and so does a job whose webhook is still on its way.
    """
    later = aliased(JobRow)
    superseded = exists().where(
        later.schedule_id == JobRow.schedule_id,
        later.number > JobRow.number,
        later.status == "succeeded",
    )
    old = select(JobRow.number).where(
        JobRow.finished_at < before,
        JobRow.schedule_id.is_(None) | (JobRow.status != "succeeded") | superseded,
        ~exists().where(DeliveryRow.job_id == JobRow.id, DeliveryRow.status == "pending"),
    )
    numbers = session.scalars(old.limit(most)).all()
    return session.connection().execute(delete(JobRow).where(JobRow.number.in_(numbers))).rowcount


def delete_empty_batches(session: Session) -> None:
    """Delete the batches whose jobs have all been deleted."""
    empty = ~exists().where(JobRow.batch_id == BatchRow.id)
    session.connection().execute(delete(BatchRow).where(empty))
