"""Queries on schedules and their runs."""

from collections.abc import Collection, Mapping, Sequence
from datetime import datetime
from typing import Any

from sqlalchemy import ColumnElement, delete, exists, select, update
from sqlalchemy.orm import Session

from services.store.tables import JobRow, NeedRow, ResultNeedRow, ScheduleRow


def find_schedule(
    session: Session, owner: str, schedule_id: str, *, lock: bool = False
) -> ScheduleRow | None:
    """One of an owner's schedules; with `lock`, held against other writers until the commit."""
    query = select(ScheduleRow).filter_by(owner=owner, id=schedule_id)
    return session.scalar(query.with_for_update(key_share=True) if lock else query)


def ids_named(session: Session, owner: str, name: str) -> Sequence[str]:
    """The ids of an owner's schedules that have this name."""
    return session.scalars(select(ScheduleRow.id).filter_by(owner=owner, name=name)).all()


def list_schedules(
    session: Session, owner: str, before: int | None, limit: int
) -> Sequence[ScheduleRow]:
    """An owner's schedules, newest first."""
    query = select(ScheduleRow).filter_by(owner=owner)
    if before is not None:
        query = query.where(ScheduleRow.number < before)
    return session.scalars(query.order_by(ScheduleRow.number.desc()).limit(limit)).all()


def set_needs(session: Session, schedule_id: str, follows: Mapping[int, bool]) -> None:
    """Say which datasets a schedule reads, and for each whether it follows the latest version."""
    session.execute(delete(NeedRow).filter_by(schedule_id=schedule_id))
    session.add_all(
        NeedRow(schedule_id=schedule_id, dataset_id=dataset, follows=flag)
        for dataset, flag in follows.items()
    )


def set_results_needed(session: Session, schedule_id: str, result_ids: Collection[str]) -> None:
    """Say which results a schedule reads."""
    session.execute(delete(ResultNeedRow).filter_by(schedule_id=schedule_id))
    session.add_all(ResultNeedRow(schedule_id=schedule_id, result_id=one) for one in result_ids)


def flag_new_data(session: Session, dataset_id: int) -> None:
    """Mark as due the schedules that follow a dataset."""
    following = select(NeedRow.schedule_id).filter_by(dataset_id=dataset_id, follows=True)
    chosen = update(ScheduleRow).where(ScheduleRow.id.in_(following), ScheduleRow.on_new_data)
    session.connection().execute(chosen.values(has_new_data=True))


def due_ids(session: Session, moment: datetime) -> Sequence[str]:
    """The schedules that should run now."""
    return session.scalars(select(ScheduleRow.id).where(_is_due(moment))).all()


def lock_if_due(session: Session, schedule_id: str, moment: datetime) -> ScheduleRow | None:
    """A schedule, locked until the commit, unless another scheduler has it or has run it."""
    query = select(ScheduleRow).where(ScheduleRow.id == schedule_id, _is_due(moment))
    return session.scalar(query.with_for_update(key_share=True, skip_locked=True))


def latest_success(session: Session, schedule_id: str, before: int | None = None) -> str | None:
    """The last run that succeeded, by the order of starting, which is the order of the data."""
    query = select(JobRow.id).filter_by(schedule_id=schedule_id, status="succeeded")
    if before is not None:
        query = query.where(JobRow.number < before)
    return session.scalar(query.order_by(JobRow.number.desc()).limit(1))


def successes(session: Session, schedule_id: str, first: int, most: int) -> Sequence[JobRow]:
    """Some runs that succeeded, oldest first, from the number `first` on."""
    query = select(JobRow).filter_by(schedule_id=schedule_id, status="succeeded")
    return session.scalars(
        query.where(JobRow.number >= first).order_by(JobRow.number).limit(most)
    ).all()


def number_of_success(session: Session, schedule_id: str, from_last: int) -> int:
    """The number of the run that is so many successes from the end; 0 if there are fewer."""
    query = select(JobRow.number).filter_by(schedule_id=schedule_id, status="succeeded")
    return session.scalar(query.order_by(JobRow.number.desc()).offset(from_last - 1).limit(1)) or 0


def data_of_latest_success(session: Session, schedule_id: str) -> dict[str, Any]:
    """The origin of each role's table in the last run that succeeded."""
    query = select(JobRow.data).filter_by(schedule_id=schedule_id, status="succeeded")
    return session.scalar(query.order_by(JobRow.number.desc()).limit(1)) or {}


def note_success(session: Session, schedule_id: str, number: int, alerts: list[str]) -> str | None:
    """Give a run its alerts and the last run before it that succeeded, and return that one's id."""
    previous = latest_success(session, schedule_id, before=number)
    noted = update(JobRow).filter_by(number=number).values(previous_id=previous, alerts=alerts)
    session.connection().execute(noted)
    return previous


def _is_due(moment: datetime) -> ColumnElement[bool]:
    """A schedule whose last run is still queued waits for it, so that runs do not pile up."""
    waiting = exists().where(JobRow.schedule_id == ScheduleRow.id, JobRow.status == "queued")
    triggered = ScheduleRow.has_new_data | (ScheduleRow.next_run_at <= moment)
    return triggered & ~ScheduleRow.paused & ~waiting
