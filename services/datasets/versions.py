"""Reading and deleting datasets."""

from sqlalchemy.orm import Session

from schemas.base import Cell, Page
from schemas.datasets import DatasetVersion
from schemas.errors import ConflictError, NotFoundError
from schemas.names import listing, quoted, unknown
from services.ingest.table import stored_rows
from services.operations.retention import delete_unused_tables
from services.paging import Paging
from services.service import Service
from services.store import datasets as store
from services.store.tables import VersionRow


def read(service: Service, owner: str, name: str, version: int | None = None) -> DatasetVersion:
    """A version of a dataset; by default the latest."""
    with service.database.read() as session:
        return view(require_version(session, owner, name, version))


def list_datasets(service: Service, owner: str, paging: Paging) -> Page[DatasetVersion]:
    """The latest version of each of an owner's datasets."""
    with service.database.read() as session:
        rows = store.latest_versions(session, owner, paging.cursor or 0, paging.to_fetch)
    return paging.page(rows, view, lambda row: row.dataset_id)


def list_versions(service: Service, owner: str, name: str, paging: Paging) -> Page[DatasetVersion]:
    """A dataset's versions, newest first."""
    with service.database.read() as session:
        require_version(session, owner, name)
        rows = store.versions_of(session, owner, name, paging.cursor, paging.to_fetch)
    return paging.page(rows, view, lambda row: row.version)


def list_rows(
    service: Service, owner: str, name: str, version: int | None, paging: Paging
) -> Page[dict[str, Cell]]:
    """The rows of a version, in their stored order."""
    with service.database.read() as session:
        parquet = parquet_of(session, require_version(session, owner, name, version))
    start = paging.cursor or 0
    rows = stored_rows(parquet, start, paging.to_fetch).to_pylist()
    return paging.page(rows, dict, lambda _: start + paging.limit)


def delete(service: Service, owner: str, name: str) -> None:
    """Delete a dataset with all its versions. Results that were made from it stay whole."""
    with service.database.write() as session:
        dataset = store.lock_dataset(session, owner, name)
        require_version(session, owner, name)
        users = zip(("schedules", "unfinished jobs"), store.users_of(session, dataset), strict=True)
        if needs := [f"the {kind} {listing(names)}" for kind, names in users if names]:
            raise ConflictError(
                f"The dataset {quoted(name)} is needed by {' and '.join(needs)}. "
                "Delete or cancel those first.",
                code="dataset_in_use",
            )
        store.delete_dataset(session, dataset)
    delete_unused_tables(service)


def require_version(
    session: Session, owner: str, name: str, version: int | None = None
) -> VersionRow:
    """A version of a dataset, or an error that says what there is instead."""
    if found := store.find_version(session, owner, name, version):
        return found
    if latest := store.find_version(session, owner, name):
        detail = f"The dataset {quoted(name)} has versions 1 to {latest.version}, and no {version}."
        raise NotFoundError(detail, code="unknown_version")
    detail = unknown("dataset", name, store.some_names(session, owner))
    raise NotFoundError(detail, code="unknown_dataset")


def parquet_of(session: Session, row: VersionRow) -> bytes:
    """A version's table."""
    if parquet := store.get_blob(session, row.sha256):
        return parquet
    raise NotFoundError(f"The dataset {quoted(row.dataset.name)} has just been deleted.")


def view(row: VersionRow) -> DatasetVersion:
    """A version as callers see it."""
    stored = {"version": row.version, "sha256": row.sha256, "created_at": row.created_at}
    return DatasetVersion.model_validate(row.details | stored | {"name": row.dataset.name})
