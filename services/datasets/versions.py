"""Reading and deleting datasets."""

import contextlib
from collections.abc import Sequence

from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from schemas.base import Cell, Page
from schemas.datasets import DatasetVersion
from schemas.errors import ConflictError, NotFoundError
from schemas.names import listing, quoted, unknown
from services.datasets.chunks import StoredTable
from services.paging import Paging
from services.schedules.needs import needs_version
from services.service import Service
from services.store import blobs, schedules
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
    sha256 = service.database.ask(require_version, owner, name, version).sha256
    start = paging.cursor or 0
    rows = StoredTable.open(service.database, sha256).rows(start, paging.to_fetch).to_pylist()
    return paging.page(rows, dict, lambda _: start + paging.limit)


def delete(service: Service, owner: str, name: str) -> None:
    """Delete a dataset with all its versions. Results that were made from it stay whole."""
    with service.database.write() as session:
        dataset = store.lock_dataset(session, owner, name)
        require_version(session, owner, name)
        require_unused(
            f"The dataset {quoted(name)}", *store.users_of(session, dataset), code="dataset_in_use"
        )
        store.delete_dataset(session, dataset)
    delete_unused_tables(service)


def delete_version(service: Service, owner: str, name: str, version: int) -> None:
    """Delete one version. With its only version goes the dataset."""
    with service.database.write() as session:
        dataset = store.lock_dataset(session, owner, name)
        row = require_version(session, owner, name, version)
        numbers = store.version_numbers(session, dataset.id)
        if len(numbers) == 1:
            require_unused(
                f"The dataset {quoted(name)}",
                *store.users_of(session, dataset),
                code="dataset_in_use",
            )
            store.delete_dataset(session, dataset)
            return
        readers = store.readers_of(session, dataset.id)
        names = [s.name for s in readers if needs_version(session, s, name, version)]
        require_unused(
            f"Version {version} of {quoted(name)}",
            names,
            store.jobs_holding(session, row),
            code="dataset_in_use",
        )
        store.delete_version(session, row)
        if version == numbers[-1]:
            schedules.flag_new_data(session, dataset.id)


def require_unused(
    what: str, schedule_names: Sequence[str], job_ids: Sequence[str], *, code: str
) -> None:
    """Refuse to delete what some schedules or unfinished jobs need."""
    users = {"schedules": schedule_names, "unfinished jobs": job_ids}
    if needs := [f"the {kind} {listing(names)}" for kind, names in users.items() if names]:
        raise ConflictError(
            f"{what} is needed by {' and '.join(needs)}. Delete or cancel those first.",
            code=code,
        )


def delete_unused_tables(service: Service) -> None:
    """Free the tables of deleted versions and results, and the inline ones of ended jobs."""
    # If one has come back into use this very moment, all stay until the next time.
    with contextlib.suppress(IntegrityError):
        service.database.change(blobs.delete_unused)


def require_version(
    session: Session, owner: str, name: str, version: int | None = None
) -> VersionRow:
    """A version of a dataset, or an error that says what there is instead."""
    if found := store.find_version(session, owner, name, version):
        return found
    if latest := store.find_version(session, owner, name):
        detail = (
            f"The dataset {quoted(name)} has no version {version}. Its latest is {latest.version}."
        )
        raise NotFoundError(detail, code="unknown_version")
    detail = unknown("dataset", name, store.some_names(session, owner))
    raise NotFoundError(detail, code="unknown_dataset")


def view(row: VersionRow) -> DatasetVersion:
    """A version as callers see it."""
    stored = {"version": row.version, "sha256": row.sha256, "created_at": row.created_at}
    return DatasetVersion.model_validate(row.details | stored | {"name": row.dataset.name})
