"""Deleting a job with its family, but for the steps that a later pipeline reuses."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import Row, delete, exists, select, update
from sqlalchemy.orm import Session, aliased

from schemas.jobs import UNFINISHED
from services.store.tables import (
    BatchRow,
    DeliveryRow,
    JobRow,
    ResultNeedRow,
    ScheduleRow,
    UseRow,
)


class Readers(NamedTuple):
    """What still needs a job's result, or that of one of its steps."""

    schedules: Sequence[str]
    """Their names."""
    jobs: Sequence[str]
    """The ids of those that have not ended."""


def readers_of(session: Session, job_id: str) -> Readers:
    """What stands in the way of deleting a job."""
    family = select(JobRow.id).where((JobRow.id == job_id) | (JobRow.parent_id == job_id))
    schedules = select(ScheduleRow.name).join(ResultNeedRow).distinct()
    user = aliased(JobRow)
    users = select(user.id).join(UseRow, UseRow.job_id == user.id).distinct()
    return Readers(
        session.scalars(schedules.where(ResultNeedRow.result_id.in_(family))).all(),
        session.scalars(
            users.where(UseRow.result_id.in_(family), user.status.in_(UNFINISHED))
        ).all(),
    )


def delete_job(session: Session, job_id: str) -> None:
    """Delete a job that has ended, with its children, results and deliveries."""
    connection = session.connection()
    # The lock keeps another deletion from handing this job a step meanwhile.
    session.execute(select(JobRow.id).filter_by(id=job_id).with_for_update())
    connection.execute(delete(UseRow).filter_by(job_id=job_id))
    children = select(JobRow.id).filter_by(parent_id=job_id)
    reused = select(UseRow.result_id).where(UseRow.result_id.in_(children), UseRow.is_step)
    for step_id in session.scalars(reused.distinct()).all():
        _hand_over(session, step_id)
    connection.execute(delete(JobRow).where(JobRow.parent_id.in_(children)))
    connection.execute(delete(JobRow).where((JobRow.id == job_id) | (JobRow.parent_id == job_id)))


def expired(session: Session, before: datetime, after: int, most: int) -> Sequence[Row[int, str]]:
    """The numbers and ids of some jobs that ended before then, from the number `after` on.

    A schedule's latest result stays, and so does a job whose webhook is still on its way.
    """
    later = aliased(JobRow)
    superseded = exists().where(
        later.schedule_id == JobRow.schedule_id,
        later.number > JobRow.number,
        later.status == "succeeded",
    )
    old = select(JobRow.number, JobRow.id).where(
        JobRow.number > after,
        JobRow.parent_id.is_(None),
        JobRow.finished_at < before,
        JobRow.schedule_id.is_(None) | (JobRow.status != "succeeded") | superseded,
        ~exists().where(DeliveryRow.job_id == JobRow.id, DeliveryRow.status == "pending"),
    )
    return session.execute(old.order_by(JobRow.number).limit(most)).all()


def delete_empty_batches(session: Session) -> None:
    """Delete the batches whose jobs have all been deleted."""
    empty = ~exists().where(JobRow.batch_id == BatchRow.id)
    session.connection().execute(delete(BatchRow).where(empty))


def _hand_over(session: Session, step_id: str) -> None:
    """Make a step the child of the newest pipeline that reuses it."""
    users = select(UseRow).join(JobRow, JobRow.id == UseRow.job_id)
    users = users.where(
        UseRow.result_id == step_id, UseRow.is_step, JobRow.status.not_in(UNFINISHED)
    )
    if use := session.scalar(users.order_by(JobRow.number.desc()).limit(1).with_for_update()):
        connection = session.connection()
        moved = update(JobRow).values(root_id=use.job_id)
        connection.execute(moved.filter_by(id=step_id).values(parent_id=use.job_id, name=use.name))
        connection.execute(moved.filter_by(parent_id=step_id))
        session.delete(use)
        session.flush()
