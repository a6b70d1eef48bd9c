"""Queries on datasets, their versions, and the blobs behind them."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import bindparam, delete, exists, or_, select
from sqlalchemy.orm import Session, contains_eager

from services.store.database import require_room, upsert
from services.store.tables import BlobRow, DatasetRow, InputRow, NeedRow, ScheduleRow, VersionRow

_JOINED = select(VersionRow).join(VersionRow.dataset).options(contains_eager(VersionRow.dataset))
_VERSIONS = _JOINED.where(DatasetRow.owner == bindparam("owner"))
_NAMED = _VERSIONS.where(DatasetRow.name == bindparam("name"))
_IS_LATEST = VersionRow.version == DatasetRow.latest_version
_LATEST = _NAMED.where(_IS_LATEST)
_NUMBERED = _NAMED.where(VersionRow.version == bindparam("version"))


def put_blob(session: Session, sha256: str, parquet: bytes) -> None:
    """Store a table. If it is there already, lock it so that nobody takes it for unused."""
    require_room(session, len(parquet))
    new = upsert(session, BlobRow)
    statement = new.on_conflict_do_update(index_elements=["sha256"], set_={"sha256": sha256})
    session.execute(statement, {"sha256": sha256, "parquet": parquet})


def get_blob(session: Session, sha256: str) -> bytes | None:
    """A stored table, as Parquet."""
    return session.scalar(select(BlobRow.parquet).where(BlobRow.sha256 == sha256))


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


def delete_unused_blobs(session: Session) -> None:
    """Delete the tables that no version and no unfinished job refers to."""
    used = (exists().where(table.sha256 == BlobRow.sha256) for table in (VersionRow, InputRow))
    unused = select(BlobRow.sha256).where(~or_(*used)).with_for_update(skip_locked=True)
    session.connection().execute(delete(BlobRow).where(BlobRow.sha256.in_(unused)))
