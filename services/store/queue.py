"""The queue: every change of a job's status, each one a conditional update.

    queued --claim--> running --end--> succeeded | failed | cancelled
       ^-----release-----'

A parent that waits for its children stays `running`, with no lease; `family` queues it again.

Whoever loses a race finds that the update matched no row, and writes nothing.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import (
    ColumnElement,
    Double,
    Row,
    Update,
    bindparam,
    case,
    delete,
    func,
    select,
    update,
)
from sqlalchemy.orm import Session

from schemas.base import Notice
from schemas.jobs import UNFINISHED, Status
from services.store.base import Moment, new_id, now
from services.store.database import upsert
from services.store.tables import InputRow, JobRow, UseRow, WorkerRow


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
    options: dict[str, Any] | None
    owner: str
    number: int
    schedule_id: str | None
    parent_id: str | None
    root_id: str | None
    n_children: int
    spent_seconds: float


_CLAIMED = [getattr(JobRow, name) for name in Claim.__annotations__]


def _unless_parent(column: Any, value: Any) -> Any:
    """A parent's start and progress span all its attempts and its children's."""
    return case((JobRow.n_children > 0, column), else_=value)


def _claiming(*conditions: ColumnElement[bool], order: Sequence[Any]) -> Update:
    waiting = select(JobRow.number).where(JobRow.status == "queued", *conditions)
    first = waiting.order_by(*order).limit(1).with_for_update(skip_locked=True)
    return (
        update(JobRow)
        .where(JobRow.number == first.scalar_subquery())
        .values(status="running", attempts=JobRow.attempts + 1)
        .values(started_at=_unless_parent(JobRow.started_at, bindparam("moment", type_=Moment)))
        .returning(*_CLAIMED)
    )


# The statements that every job runs are built once. Each is given its new values when it is run.
_CLAIM_ANY = _claiming(order=[JobRow.turn, JobRow.number])
# Newest first, so that a short job need not wait while a backlog is tried and found long.
_CLAIM_SHORT = _claiming(~JobRow.is_long, order=[JobRow.turn.desc(), JobRow.number.desc()])
_UNFINISHED = update(JobRow).where(JobRow.id == bindparam("job"), JobRow.status.in_(UNFINISHED))
_HELD = update(JobRow).where(JobRow.id == bindparam("job"), JobRow.lease == bindparam("held"))
_RENEW = _HELD.values(progress=_unless_parent(JobRow.progress, bindparam("done", type_=Double)))
_RELEASE = _HELD.values(
    progress=_unless_parent(JobRow.progress, 0.0),
    started_at=_unless_parent(JobRow.started_at, None),
)
_REQUEST = ("spec", "options")
STATE = [column for column in JobRow.__table__.columns if column.name not in _REQUEST]
_END_HELD, _END_UNFINISHED = _HELD.returning(*STATE), _UNFINISHED.returning(*STATE)
_FREE_INPUTS = delete(InputRow).where(InputRow.job_id == bindparam("job"))
_FREE_RESULTS = delete(UseRow).where(UseRow.job_id == bindparam("job"), ~UseRow.is_step)
_NO_LEASE = {"lease": None, "lease_until": None}


def claim(session: Session, lease_seconds: float, *, short_only: bool) -> Claim | None:
    """Take the next waiting job, if there is one."""
    values = {"lease": new_id(), "lease_until": _after(lease_seconds), "moment": now()}
    row = session.connection().execute(_CLAIM_SHORT if short_only else _CLAIM_ANY, values).first()
    return Claim(*row) if row else None


def request_of(session: Session, job_id: str) -> Claim | None:
    """Another job's request, as a bundle needs its parent's."""
    row = session.execute(select(*_CLAIMED).where(JobRow.id == job_id)).first()
    return Claim(*row) if row else None


def renew(session: Session, held: Claim, lease_seconds: float, progress: float) -> bool:
    """Extend a lease. False means that the job was cancelled or given to another."""
    return _change(session, _RENEW, held, lease_until=_after(lease_seconds), done=progress)


def release(session: Session, held: Claim, *, counted: bool, is_long: bool = False) -> bool:
    """Put a job back. An attempt that was given up by choice is not `counted` against it."""
    values = {"attempts": held.attempts - (not counted)}
    marks = {"is_long": True} if is_long else {}
    return _change(session, _RELEASE, held, status="queued", **values | marks | _NO_LEASE)


def suspend(session: Session, held: Claim, wake_at: int) -> bool:
    """Give up a parent's lease while it waits, which does not count as an attempt."""
    return _change(session, _HELD, held, attempts=held.attempts - 1, wake_at=wake_at, **_NO_LEASE)


def end(
    session: Session, job_id: str, lease: str | None, status: Status, error: Notice | None
) -> Row[Any] | None:
    """End a job, once, and give its row. With a lease only its holder can; without, anyone."""
    values = {"status": status, "error": error and error.model_dump(), "finished_at": now()}
    values["wake_at"] = None
    done = {"progress": 1.0} if status == "succeeded" else {}
    statement, keys = (_END_HELD, {"held": lease}) if lease else (_END_UNFINISHED, {})
    connection = session.connection()
    ended = connection.execute(
        statement, {"job": job_id} | keys | values | done | _NO_LEASE
    ).first()
    if ended:
        connection.execute(_FREE_INPUTS, {"job": job_id})
        if any(origin["result"] for origin in ended.data.values()):
            connection.execute(_FREE_RESULTS, {"job": job_id})
    return ended


def lapsed(session: Session, moment: datetime) -> list[Claim]:
    """The attempts whose leases have run out."""
    query = select(*_CLAIMED).where(JobRow.status == "running", JobRow.lease_until < moment)
    return [Claim(*row) for row in session.execute(query)]


def lock_if_lapsed(session: Session, held: Claim, moment: datetime) -> bool:
    """Whether an attempt's lease is still out, in which case it stays so until the commit."""
    query = select(JobRow.id).filter_by(id=held.id, lease=held.lease)
    locking = query.where(JobRow.lease_until < moment).with_for_update(skip_locked=True)
    return session.scalar(locking) is not None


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


def _change(session: Session, statement: Update, held: Claim, **values: Any) -> bool:
    keys = {"job": held.id, "held": held.lease}
    return session.connection().execute(statement, keys | values).rowcount == 1


def _after(seconds: float) -> datetime:
    return now() + timedelta(seconds=seconds)
