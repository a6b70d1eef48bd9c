"""The queue: every change of a job's status, each one a conditional update.

    queued --claim--> running --end--> succeeded | failed | cancelled
       ^-----release-----'

Whoever loses a race finds that the update matched no row, and writes nothing.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import ColumnElement, Row, Update, bindparam, delete, func, select, update
from sqlalchemy.orm import Session

from schemas.base import Notice
from schemas.jobs import UNFINISHED, Status
from services.store.base import new_id, now
from services.store.database import upsert
from services.store.tables import BlobRow, InputRow, JobRow, WorkerRow


@dataclass(frozen=True)
class Claim:
    """One attempt's right to a job, with the request to run."""

    id: str
    lease: str
    attempts: int
    model: str
    spec: dict[str, Any]
    data: dict[str, Any]
    seed: int


def _claiming(*conditions: ColumnElement[bool], order: Sequence[Any]) -> Update:
    waiting = select(JobRow.number).where(JobRow.status == "queued", *conditions)
    first = waiting.order_by(*order).limit(1).with_for_update(skip_locked=True)
    return (
        update(JobRow)
        .where(JobRow.number == first.scalar_subquery())
        .values(status="running", attempts=JobRow.attempts + 1)
        .returning(*(getattr(JobRow, name) for name in Claim.__annotations__))
    )


# The statements that every job runs are built once. Each is given its new values when it is run.
_CLAIM_ANY = _claiming(order=[JobRow.turn, JobRow.number])
# Newest first, so that a short job need not wait while a backlog is tried and found long.
_CLAIM_SHORT = _claiming(~JobRow.is_long, order=[JobRow.turn.desc(), JobRow.number.desc()])
_UNFINISHED = update(JobRow).where(JobRow.id == bindparam("job"), JobRow.status.in_(UNFINISHED))
_HELD = update(JobRow).where(JobRow.id == bindparam("job"), JobRow.lease == bindparam("held"))
_STATE = [column for column in JobRow.__table__.columns if column.name not in ("spec", "data")]
_END_HELD, _END_UNFINISHED = _HELD.returning(*_STATE), _UNFINISHED.returning(*_STATE)
_INPUTS = (
    select(InputRow.role, BlobRow.parquet).join(BlobRow).where(InputRow.job_id == bindparam("job"))
)
_FREE_INPUTS = delete(InputRow).where(InputRow.job_id == bindparam("job"))
_NO_LEASE = {"lease": None, "lease_until": None}


def claim(session: Session, lease_seconds: float, *, short_only: bool) -> Claim | None:
    """Take the next waiting job, if there is one."""
    values = {"lease": new_id(), "lease_until": _after(lease_seconds), "started_at": now()}
    row = session.connection().execute(_CLAIM_SHORT if short_only else _CLAIM_ANY, values).first()
    return Claim(*row) if row else None


def inputs_of(session: Session, job_id: str) -> dict[str, bytes]:
    """A job's tables as Parquet, by role."""
    return dict(session.connection().execute(_INPUTS, {"job": job_id}).all())


def renew(session: Session, held: Claim, lease_seconds: float, progress: float) -> bool:
    """Extend a lease. False means that the job was cancelled or given to another."""
    return _change(
        session, held.id, held.lease, lease_until=_after(lease_seconds), progress=progress
    )


def release(session: Session, held: Claim, *, counted: bool, is_long: bool = False) -> bool:
    """Put a job back. An attempt that was given up by choice is not `counted` against it."""
    values = {"attempts": held.attempts - (not counted), "progress": 0.0, "started_at": None}
    marks = {"is_long": True} if is_long else {}
    return _change(session, held.id, held.lease, status="queued", **values | marks | _NO_LEASE)


def end(
    session: Session, job_id: str, lease: str | None, status: Status, error: Notice | None
) -> Row[Any] | None:
    """End a job, once, and give its row. With a lease only its holder can; without, anyone."""
    values = {"status": status, "error": error and error.model_dump(), "finished_at": now()}
    done = {"progress": 1.0} if status == "succeeded" else {}
    statement, keys = (_END_HELD, {"held": lease}) if lease else (_END_UNFINISHED, {})
    connection = session.connection()
    ended = connection.execute(
        statement, {"job": job_id} | keys | values | done | _NO_LEASE
    ).first()
    if ended:
        connection.execute(_FREE_INPUTS, {"job": job_id})
    return ended


def lapsed(session: Session, moment: datetime) -> list[Claim]:
    """The attempts whose leases have run out, locked until the commit."""
    columns = select(*(getattr(JobRow, name) for name in Claim.__annotations__))
    query = columns.where(JobRow.status == "running", JobRow.lease_until < moment)
    return [Claim(*row) for row in session.execute(query.with_for_update(skip_locked=True))]


def count_waiting(session: Session, most: int) -> int:
    """How many jobs are queued, counting no further than `most`."""
    return len(session.scalars(select(JobRow.turn).filter_by(status="queued").limit(most)).all())


def mark_seen(session: Session, worker: str) -> None:
    """Note that a worker is at work."""
    seen = {"seen_at": now()}
    new = upsert(session, WorkerRow).values(name=worker, **seen)
    session.execute(new.on_conflict_do_update(index_elements=["name"], set_=seen))


def count_workers(session: Session, since: datetime) -> int:
    """How many workers were seen since then."""
    return session.scalar(select(func.count()).where(WorkerRow.seen_at >= since)) or 0


def forget_workers(session: Session, before: datetime) -> None:
    """Delete the workers last seen before then."""
    session.execute(delete(WorkerRow).where(WorkerRow.seen_at < before))


def _change(session: Session, job_id: str, held: str, **values: Any) -> bool:
    return session.connection().execute(_HELD, {"job": job_id, "held": held} | values).rowcount == 1


def _after(seconds: float) -> datetime:
    return now() + timedelta(seconds=seconds)
