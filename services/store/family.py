"""Queries on a job's children: a pipeline's steps, and bundles of parts or runs.

A parent adds children and waits, holding no worker. The transaction that ends a child counts it on
the parent's row, and queues the parent again once it has all that it waits for. Whoever changes two
rows of a family first locks the row of its root, so that no two can deadlock.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Row, delete, exists, insert, select, true, update
from sqlalchemy.orm import Session, aliased

from schemas.jobs import UNFINISHED
from schemas.pipelines import PIPELINE
from services.store import jobs, queue
from services.store.base import in_pieces
from services.store.database import require_room, upsert
from services.store.jobs import NewJob
from services.store.queue import Claim
from services.store.tables import JobRow, PartRow, ResultRow, StepRow, UseRow

Parts = dict[tuple[int, int], bytes]
"""What some parts of a job computed, by their stage and their index."""


class Child(NamedTuple):
    """A child as its parent sees it."""

    id: str
    name: str
    status: str
    error: dict[str, str] | None
    options: dict[str, Any] | None
    model: str


def lock_root(session: Session, root_id: str | None) -> None:
    """Hold a family until the commit. SQLite has one writer at a time in any case."""
    if root_id and session.get_bind().dialect.name != "sqlite":
        session.execute(select(JobRow.id).filter_by(id=root_id).with_for_update(key_share=True))


def children_of(session: Session, job_id: str) -> list[Child]:
    """A job's children, in the order in which they were added."""
    query = select(*(getattr(JobRow, name) for name in Child._fields)).filter_by(parent_id=job_id)
    return [Child(*row) for row in session.execute(query.order_by(JobRow.number))]


def add_children(session: Session, parent: Claim, children: Sequence[NewJob], parts: Parts) -> bool:
    """Queue children, and keep the parts that they will need. False if the lease is gone."""
    lock_root(session, parent.root_id)
    counted = update(JobRow).filter_by(id=parent.id, lease=parent.lease)
    counted = counted.values(n_children=JobRow.n_children + len(children))
    if not session.connection().execute(counted).rowcount:
        return False
    add_parts(session, parent.id, parts)
    if children:
        family = {"parent_id": parent.id, "root_id": parent.root_id or parent.id}
        turn = jobs.backlog(session, parent.owner)[1]
        jobs.add_jobs(session, children, turn, owner=parent.owner, **family)
    return True


def wait(session: Session, parent: Claim, n_ended: int | None, progress: float) -> None:
    """Suspend a parent until so many of its children have ended (default: all), or one fails.

    `progress` is the share of the work that it has found done since it last waited.
    """
    this = JobRow.id == parent.id
    wake_at = n_ended or session.scalars(select(JobRow.n_children).where(this)).one()
    if queue.suspend(session, parent, wake_at):
        session.connection().execute(
            update(JobRow).where(this).values(progress=JobRow.progress + progress)
        )
        child = aliased(JobRow)
        is_failure = child.status.in_(("failed", "cancelled"))
        has_failed = exists().where(child.parent_id == parent.id, is_failure)
        _wake(session, parent.id, (JobRow.n_ended >= JobRow.wake_at) | has_failed)


def count_ended(session: Session, child: Row[Any], seconds: float) -> None:
    """Tell a parent that a child has ended."""
    counted = update(JobRow).filter_by(id=child.parent_id)
    session.connection().execute(
        counted.values(
            n_ended=JobRow.n_ended + 1,
            progress=JobRow.progress + (child.share if child.status == "succeeded" else 0),
            spent_seconds=JobRow.spent_seconds + (child.spent_seconds or seconds),
        )
    )
    is_due = JobRow.n_ended >= JobRow.wake_at if child.status == "succeeded" else true()
    _wake(session, child.parent_id, is_due)


def progress_of_children(session: Session, parent_ids: Collection[str]) -> dict[str, float]:
    """By parent, the share of its work that its running children have done so far."""
    columns = select(JobRow.id, JobRow.parent_id, JobRow.share, JobRow.progress, JobRow.n_children)
    query = columns.where(JobRow.parent_id.in_(parent_ids), JobRow.status == "running")
    running = session.execute(query).all()
    parents = [child.id for child in running if child.n_children]
    below = progress_of_children(session, parents) if parents else {}
    totals = dict.fromkeys(parent_ids, 0.0)
    for child in running:
        totals[child.parent_id] += child.share * min(child.progress + below.get(child.id, 0), 1)
    return totals


def overspent(session: Session, seconds: float) -> list[tuple[str, str | None]]:
    """The id and the root of each job whose parts have together run for longer than this."""
    query = select(JobRow.id, JobRow.root_id).where(
        JobRow.status.in_(UNFINISHED), JobRow.spent_seconds > seconds, JobRow.model != PIPELINE
    )
    return [(job_id, root_id) for job_id, root_id in session.execute(query)]


def add_parts(session: Session, job_id: str, parts: Parts) -> None:
    """Keep what some parts computed. A part that was computed twice gave the same both times."""
    rows = [
        {"job_id": job_id, "stage": stage, "part": part, "position": position, "content": piece}
        for (stage, part), content in parts.items()
        for position, piece in enumerate(in_pieces(content))
    ]
    if rows:
        require_room(session, sum(map(len, parts.values())))
        session.connection().execute(upsert(session, PartRow).on_conflict_do_nothing(), rows)


def read_parts(
    session: Session, job_id: str, stage: int, first: int, stop: int
) -> dict[int, bytes]:
    """Those of a stage's parts from `first` up to `stop` that are stored."""
    query = select(PartRow.part, PartRow.content).filter_by(job_id=job_id, stage=stage)
    query = query.where(PartRow.part.between(first, stop - 1))
    found: dict[int, list[bytes]] = {}
    for part, piece in session.execute(query.order_by(PartRow.part, PartRow.position)):
        found.setdefault(part, []).append(piece)
    return {part: b"".join(pieces) for part, pieces in found.items()}


def delete_parts(session: Session, job_id: str) -> None:
    """Free the parts of a job that has ended."""
    session.connection().execute(delete(PartRow).filter_by(job_id=job_id))


def find_step(session: Session, fingerprint: str) -> str | None:
    """The head of the newest result of a step with this fingerprint."""
    query = select(ResultRow.head).join(StepRow, StepRow.job_id == ResultRow.job_id)
    query = query.join(JobRow, JobRow.id == StepRow.job_id).where(
        StepRow.fingerprint == fingerprint
    )
    return session.scalar(query.order_by(JobRow.number.desc()).limit(1))


def reused_steps(session: Session, job_id: str) -> dict[str, str]:
    """By step, the earlier results that a pipeline has taken over."""
    query = select(UseRow.name, UseRow.result_id).filter_by(job_id=job_id, is_step=True)
    return dict(session.connection().execute(query).all())


def reuse_steps(session: Session, job_id: str, results: Mapping[str, str]) -> None:
    """Note that a pipeline takes over these results, which must then outlive their own."""
    rows = [
        {"job_id": job_id, "name": name, "is_step": True, "result_id": result_id}
        for name, result_id in results.items()
    ]
    if rows:
        session.connection().execute(insert(UseRow), rows)


def _wake(session: Session, job_id: str, condition: ColumnElement[bool]) -> None:
    waiting = update(JobRow).where(JobRow.id == job_id, JobRow.wake_at.is_not(None), condition)
    session.connection().execute(waiting.values(status="queued", wake_at=None))
