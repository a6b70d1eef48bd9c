"""Pinning the tables and results that a request names, so that they cannot change under it."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from schemas.datasets import Shape
from schemas.errors import InputError, NotFoundError, pointer_to
from schemas.jobs import DataSource
from schemas.limits import Limits
from schemas.repeats import Repeat
from schemas.results import DataOrigin
from services.datasets.chunks import pack
from services.datasets.versions import require_version
from services.ingest.reader import read_columns
from services.ingest.table import TypedTable
from services.results.reading import StoredResult
from services.service import Service
from services.store import datasets
from services.store.blobs import Blob

_LONGEST_LINEAGE = 24


@dataclass(frozen=True)
class Input:
    """A role's table, or its whole result."""

    origin: DataOrigin
    shape: Shape | None
    """None for a whole result."""
    labels: dict[str, str] = field(default_factory=dict)
    dataset_id: int | None = None
    blob: Blob | None = None
    """Set if the table may not be in the store yet."""

    def keeping(self, where: str | None) -> "Input":
        """The same with a condition on its rows, after any that it has."""
        if where is None:
            return self
        conditions = {"where": where, "input_where": self.origin.where}
        return replace(self, origin=self.origin.model_copy(update=conditions))


@dataclass
class Sources:
    """One owner's data as they are now.

    Requests that share this get the same version of a dataset, even during an upload.
    """

    service: Service
    owner: str
    previous: dict[str, int] = field(default_factory=dict)
    """For a schedule's run, the version of each dataset that the last run had as its latest."""
    _known: dict[tuple[object, ...], Input] = field(default_factory=dict)

    def pin(self, role: str, source: DataSource) -> Input:
        """A role's input."""
        key = source.dataset, source.version, source.result, source.table
        try:
            if source.columns is not None or key not in self._known:
                self._known[key] = self._look_up(source)
        except (NotFoundError, InputError) as error:
            if error.code == "unknown_result":
                raise
            name = "dataset" if source.dataset else "table" if source.table else "columns"
            raise InputError.at(pointer_to("data", role, name), error.detail, error.code) from None
        return self._known[key].keeping(source.where)

    def versions(self, given: Input | None, repeat: Repeat) -> list[Input]:
        """The versions of an input's dataset that a `repeat` runs over."""
        pointer = "/repeat/versions"
        if given is None or given.dataset_id is None:
            raise InputError.at(pointer, "`versions` needs a dataset in the role `main`.")
        if repeat.versions == "all":
            known = self.service.database.ask(datasets.version_numbers, given.dataset_id)
            numbers = [number for number in known if number <= (given.origin.version or 0)]
        else:
            numbers = sorted(set(repeat.versions or []))
        self.service.limits.require("max_runs", len(numbers), "runs")
        try:
            return [self._version(str(given.origin.dataset), number) for number in numbers]
        except NotFoundError as error:
            raise InputError.at(pointer, error.detail, error.code) from None

    def _look_up(self, source: DataSource) -> Input:
        if source.dataset:
            is_previous = source.version == "previous"
            version = self.previous.get(source.dataset) if is_previous else source.version
            return self._version(source.dataset, version and int(version))
        if source.columns is not None:
            return _fresh(read_columns(source.columns, self.service.limits), DataOrigin(sha256=""))
        result = StoredResult.open(self.service.database, self.owner, str(source.result))
        return from_result(result, source.table, self.service.limits)

    def _version(self, name: str, version: int | None) -> Input:
        row = self.service.database.ask(require_version, self.owner, name, version)
        origin = DataOrigin(dataset=name, version=row.version, sha256=row.sha256)
        shape = Shape.model_validate(row.details)
        return Input(origin, shape, shape.labels, row.dataset_id)


def from_result(result: StoredResult, table: str | None, limits: Limits) -> Input:
    """A table of a result, or all of it."""
    head = result.head
    sha256 = hashlib.sha256(head.id.encode()).hexdigest()
    origin = DataOrigin(
        result=head.id, table=table, sha256=sha256, lineage=_lineage(head.provenance.data)
    )
    if table is None:
        return Input(origin, None, head.display.labels)
    if stored := result.stored_table(table):
        origin.sha256 = stored.blob.sha256
        return Input(origin, stored.shape, head.display.labels)
    return replace(_fresh(result.typed(table, limits), origin), labels=head.display.labels)


def _lineage(origins: dict[str, DataOrigin]) -> dict[str, DataOrigin]:
    """The data behind a result; of a long chain, only the tables at its start.

    Steps that each read the last one twice would otherwise double it at every step.
    """
    behind = list(_all_origins(origins))
    if len(behind) <= _LONGEST_LINEAGE:
        return origins
    return {o.sha256: o for o in behind if not o.lineage}


def _all_origins(origins: dict[str, DataOrigin]) -> Iterator[DataOrigin]:
    for origin in origins.values():
        yield origin
        yield from _all_origins(origin.lineage or {})


def _fresh(table: TypedTable, origin: DataOrigin) -> Input:
    return Input(origin.model_copy(update={"sha256": table.sha256}), table.shape, blob=pack(table))
