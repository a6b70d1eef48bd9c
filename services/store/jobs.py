"""Queries on jobs, as their owners see them. `queue` has those of the workers."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from sqlalchemy import bindparam, func, insert, select
from sqlalchemy.orm import Session

from schemas.jobs import UNFINISHED
from services.store.tables import InputRow, JobRow, LabelRow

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


def add_job(session: Session, job: JobRow, inputs: Sequence[Mapping[str, Any]]) -> None:
    """Store a job with its labels and the claims on its tables."""
    session.add(job)
    session.flush()
    labels = [{"name": name, "value": value} for name, value in job.labels.items()]
    for table, rows in ((InputRow, inputs), (LabelRow, labels)):
        if rows:
            session.connection().execute(insert(table), [{"job_id": job.id, **row} for row in rows])


def find_job(session: Session, owner: str, job_id: str) -> JobRow | None:
    """One of an owner's jobs."""
    return session.scalar(_BY_ID, {"owner": owner, "id": job_id})


def find_by_key(session: Session, owner: str, key: str) -> JobRow | None:
    """The job that an owner submitted with this idempotency key."""
    return session.scalar(
        select(JobRow).where(JobRow.owner == owner, JobRow.idempotency_key == key)
    )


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
