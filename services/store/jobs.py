"""Queries on jobs, as their owners see them. `queue` has those of the workers."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple, TypeVar

from sqlalchemy import Insert, Row, bindparam, func, insert, select
from sqlalchemy.orm import Session

from schemas.jobs import UNFINISHED
from services.store.base import Base, new_id
from services.store.blobs import Blob, put_blobs
from services.store.queue import STATE
from services.store.tables import BatchRow, InputRow, JobRow, LabelRow, StepRow, UseRow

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
# Every job passes through these, and plain rows cost less than the ORM's objects.
_INSERT = insert(JobRow).returning(*STATE, sort_by_parameter_order=True)
_ENDED = select(*STATE).where(
    JobRow.id.in_(bindparam("ids", expanding=True)), JobRow.status.not_in(UNFINISHED)
)


class Pin(NamedTuple):
    """A stored table, and the dataset that it is a version of."""

    sha256: str
    dataset_id: int | None = None


@dataclass(frozen=True)
class NewJob:
    """A job to store, with all that must not be deleted before it ends."""

    columns: dict[str, Any]
    tables: dict[str, Pin] = field(default_factory=dict)
    results: dict[str, str] = field(default_factory=dict)
    blobs: list[Blob] = field(default_factory=list)
    """Those of its tables that may not be stored yet."""
    fingerprint: str | None = None


def backlog(session: Session, owner: str) -> tuple[int, int]:
    """How many jobs an owner has waiting, and the turn that its next one gets.

    That is the turn after its last waiting job, or else the turn now being served. So an owner with
    one job waits for one job of each other owner, and not for all of theirs.
    """
    waiting, last, serving = session.connection().execute(_BACKLOG, {"owner": owner}).one()
    return waiting, (serving or 0) if last is None else last + 1


def add_jobs(
    session: Session, new: Sequence[NewJob], turn: int, **columns: Any
) -> Sequence[Row[Any]]:
    """Store jobs with their labels and their claims on tables and results, from this turn on."""
    put_blobs(session, [blob for job in new for blob in job.blobs])
    records = [
        {"id": new_id(), "turn": turn + offset} | job.columns | columns
        for offset, job in enumerate(new)
    ]
    rows = session.connection().execute(_INSERT, records).all()
    belonging: dict[type[Base], list[dict[str, Any]]] = defaultdict(list)
    for job, row in zip(new, rows, strict=True):
        for table, values in _belongings(job):
            belonging[table].append({"job_id": row.id, **values})
    for table, records in belonging.items():
        session.connection().execute(_insert(table), records)
    return rows


@cache
def _insert(table: type[Base]) -> Insert:
    return insert(table)


def _belongings(job: NewJob) -> Iterator[tuple[type[Base], dict[str, Any]]]:
    for name, value in job.columns["labels"].items():
        yield LabelRow, {"name": name, "value": value}
    for role, pin in job.tables.items():
        yield InputRow, {"role": role, **pin._asdict()}
    for role, result_id in job.results.items():
        yield UseRow, {"name": role, "is_step": False, "result_id": result_id}
    if job.fingerprint:
        yield StepRow, {"fingerprint": job.fingerprint}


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


def ended_among(session: Session, ids: Collection[str]) -> Sequence[Row[Any]]:
    """Those of some jobs that have ended."""
    return session.connection().execute(_ENDED, {"ids": list(ids)}).all()


def find_batch(session: Session, owner: str, batch_id: str) -> BatchRow | None:
    """One of an owner's batches."""
    return session.scalar(select(BatchRow).filter_by(owner=owner, id=batch_id))


def jobs_of_batch(session: Session, batch_id: str) -> Sequence[JobRow]:
    """A batch's jobs, in the order of its request."""
    return session.scalars(
        select(JobRow).filter_by(batch_id=batch_id).order_by(JobRow.number)
    ).all()
