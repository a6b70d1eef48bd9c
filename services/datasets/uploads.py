"""Making new versions of a dataset from files.

The slow work is done outside any transaction, on the latest version. If another version has come by
the time of the commit, it is done again on that, so that two appends at once lose neither.
"""

from collections.abc import Callable

from pydantic_core import to_jsonable_python

from schemas.datasets import DatasetVersion, ResultTable, RowChanges, Shape
from schemas.names import find_name
from schemas.uploads import UploadOptions
from services.datasets import versions
from services.datasets.chunks import StoredTable, pack
from services.ingest.merge import changes, merge, require_key
from services.ingest.reader import read_file, require_options_used
from services.ingest.reading import Reading
from services.ingest.table import TypedTable, release_memory
from services.results.reading import open_result
from services.service import Service
from services.store import blobs, schedules
from services.store import datasets as store

Stored = tuple[DatasetVersion, bool]
"""A version, and whether it is new."""


def replace(
    service: Service, owner: str, name: str, content: bytes, options: UploadOptions
) -> Stored:
    """Store a file's table as the dataset's next version, unless it is the latest already."""
    reading = Reading(service.limits, options)
    table = read_file(content, reading)
    require_options_used(table, reading)
    key = _key(options, table)
    require_key(table, key)

    def revise(old: TypedTable | None) -> tuple[TypedTable, RowChanges | None]:
        return table, changes(old, table, key, reading) if old else None

    return _store(service, owner, name, revise, reading, needs_old=bool(key))


def append(
    service: Service, owner: str, name: str, content: bytes, options: UploadOptions
) -> Stored:
    """Add a file's rows to the latest version, revising those whose key it has already."""
    types = versions.read(service, owner, name).types
    # A few rows cannot show that a column of digits holds labels, but the stored table does.
    labels = [column for column, kind in types.items() if kind == "text"]
    reading = Reading(service.limits, options.model_copy(update={"text": [*options.text, *labels]}))
    rows = read_file(content, reading)
    reading.options = options
    require_options_used(rows, reading)
    key = _key(options, rows)
    require_key(rows, key)

    def revise(old: TypedTable | None) -> tuple[TypedTable, RowChanges | None]:
        if old is None:  # The dataset has just been deleted, and these rows start it afresh.
            return rows, None
        table = merge(old, rows, key, reading)
        return table, changes(old, table, key, reading)

    return _store(service, owner, name, revise, reading, needs_old=True)


def save_table(service: Service, owner: str, name: str, source: ResultTable) -> Stored:
    """Store a table of a result as the dataset's next version."""
    table = open_result(service, owner, source.result).typed(source.table, service.limits)
    reading = Reading(service.limits)
    reading.report.format = "result"
    return _store(service, owner, name, lambda _: (table, None), reading, needs_old=False)


def _key(options: UploadOptions, table: TypedTable) -> list[str]:
    if not options.key:
        return []
    is_one_name = find_name(options.key, table.arrow.column_names)
    return [options.key] if is_one_name else [name.strip() for name in options.key.split(",")]


def _store(
    service: Service,
    owner: str,
    name: str,
    revise: Callable[[TypedTable | None], tuple[TypedTable, RowChanges | None]],
    reading: Reading,
    *,
    needs_old: bool,
) -> Stored:
    while True:
        old = _latest(service, owner, name) if needs_old else None
        base = old[1].blob.sha256 if old else None
        table, changed = revise(old[0] if old else None)
        sha256, blob = table.sha256, pack(table, like=old)
        release_memory()
        how = {"reading": reading.report, "warnings": reading.warnings, "changes": changed}
        details = to_jsonable_python(dict(table.shape) | how)
        with service.database.write() as session:
            dataset = store.lock_dataset(session, owner, name)
            latest = store.find_version(session, owner, name)
            if latest and latest.sha256 == sha256:
                return versions.view(latest).model_copy(update=how), False
            if needs_old and base != (latest and latest.sha256):
                session.rollback()
                continue
            blobs.put_blobs(session, [blob])
            schedules.flag_new_data(session, dataset.id)
            return versions.view(store.add_version(session, dataset, sha256, details)), True


def _latest(service: Service, owner: str, name: str) -> tuple[TypedTable, StoredTable] | None:
    row = service.database.ask(store.find_version, owner, name)
    if row is None:
        return None
    stored = StoredTable.open(service.database, row.sha256)
    table = stored.whole()
    return TypedTable(table.arrow, table.types, Shape.model_validate(row.details).labels), stored
