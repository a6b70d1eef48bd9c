"""Queries on datasets and their versions."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from sqlalchemy import bindparam, delete, exists, func, select
from sqlalchemy.orm import Session, aliased, contains_eager

from services.store.database import upsert
from services.store.tables import DatasetRow, InputRow, NeedRow, ScheduleRow, VersionRow

_JOINED = select(VersionRow).join(VersionRow.dataset).options(contains_eager(VersionRow.dataset))
_VERSIONS = _JOINED.where(DatasetRow.owner == bindparam("owner"))
_NAMED = _VERSIONS.where(DatasetRow.name == bindparam("name"))
_OTHER = aliased(VersionRow)
_IS_LATEST = VersionRow.version == (
    select(func.max(_OTHER.version)).where(_OTHER.dataset_id == DatasetRow.id).scalar_subquery()
)
_LATEST = _NAMED.order_by(VersionRow.version.desc()).limit(1)
_NUMBERED = _NAMED.where(VersionRow.version == bindparam("version"))


def lock_dataset(session: Session, owner: str, name: str) -> DatasetRow:
    """The dataset, made if it is new, and held against other writers until the commit."""
    new = upsert(session, DatasetRow).values(owner=owner, name=name, latest_version=0)
    statement = new.on_conflict_do_update(index_elements=["owner", "name"], set_={"name": name})
    return session.scalars(statement.returning(DatasetRow)).one()


def add_version(
    session: Session, dataset: DatasetRow, sha256: str, details: dict[str, Any]
) -> VersionRow:
    """Give a locked dataset its next version."""
    dataset.latest_version += 1
    row = VersionRow(
        dataset=dataset, version=dataset.latest_version, sha256=sha256, details=details
    )
    session.add(row)
    session.flush()
    return row


def find_version(
    session: Session, owner: str, name: str, version: int | None = None
) -> VersionRow | None:
    """A version of a dataset; by default the latest."""
    given = {"owner": owner, "name": name, "version": version}
    return session.scalar(_NUMBERED if version else _LATEST, given)


def latest_versions(session: Session, owner: str, after: int, limit: int) -> Sequence[VersionRow]:
    """Each dataset's latest version, in the order in which the datasets were made."""
    page = _VERSIONS.where(_IS_LATEST, DatasetRow.id > after).order_by(DatasetRow.id).limit(limit)
    return session.scalars(page, {"owner": owner}).all()


def versions_of(
    session: Session, owner: str, name: str, before: int | None, limit: int
) -> Sequence[VersionRow]:
    """A dataset's versions, newest first."""
    query = _NAMED if before is None else _NAMED.where(VersionRow.version < before)
    page = query.order_by(VersionRow.version.desc()).limit(limit)
    return session.scalars(page, {"owner": owner, "name": name}).all()


def some_names(session: Session, owner: str) -> Sequence[str]:
    """The newest of an owner's dataset names, among which to suggest one."""
    query = select(DatasetRow.name).where(DatasetRow.owner == owner)
    return session.scalars(query.order_by(DatasetRow.id.desc()).limit(1_000)).all()


def users_of(session: Session, dataset: DatasetRow) -> tuple[Sequence[str], Sequence[str]]:
    """The names of the schedules, and the ids of the unfinished jobs, that need a dataset."""
    schedules = select(ScheduleRow.name).join(NeedRow).where(NeedRow.dataset_id == dataset.id)
    jobs = select(InputRow.job_id).where(InputRow.dataset_id == dataset.id).distinct()
    return session.scalars(schedules).all(), session.scalars(jobs).all()


def delete_dataset(session: Session, dataset: DatasetRow) -> None:
    """Delete a dataset with its versions."""
    session.connection().execute(delete(DatasetRow).where(DatasetRow.id == dataset.id))


def version_numbers(session: Session, dataset_id: int) -> list[int]:
    """The versions that a dataset has, oldest first."""
    query = select(VersionRow.version).filter_by(dataset_id=dataset_id)
    return list(session.scalars(query.order_by(VersionRow.version)))


def readers_of(session: Session, dataset_id: int) -> Sequence[ScheduleRow]:
    """The schedules that read a dataset."""
    query = select(ScheduleRow).join(NeedRow).where(NeedRow.dataset_id == dataset_id)
    return session.scalars(query).all()


def jobs_holding(session: Session, row: VersionRow) -> Sequence[str]:
    """The ids of the unfinished jobs that read a version."""
    query = select(InputRow.job_id).filter_by(dataset_id=row.dataset_id, sha256=row.sha256)
    return session.scalars(query.distinct()).all()


def delete_version(session: Session, row: VersionRow) -> None:
    """Delete a version of a locked dataset. Its number is never given to another."""
    same = {"dataset_id": row.dataset_id, "version": row.version}
    session.connection().execute(delete(VersionRow).filter_by(**same))


def superseded_before(session: Session, moment: datetime) -> list[tuple[str, str, int]]:
    """The owner, dataset and number of each version that had a successor by then."""
    later = aliased(VersionRow)
    is_superseded = exists().where(
        later.dataset_id == VersionRow.dataset_id,
        later.version > VersionRow.version,
        later.created_at < moment,
    )
    query = select(DatasetRow.owner, DatasetRow.name, VersionRow.version).join(VersionRow.dataset)
    return [
        (owner, name, version)
        for owner, name, version in session.execute(query.where(is_superseded))
    ]
