"""Reading stored results."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from pydantic_core import from_json, to_json

from schemas.base import Cell
from schemas.errors import ConflictError, NotFoundError
from schemas.limits import Limits
from schemas.names import quoted, unknown
from schemas.results import ResultHead, Storage, TableHead
from services.datasets.chunks import StoredTable
from services.ingest.reader import read_columns
from services.ingest.table import TypedTable
from services.service import Service
from services.store import results
from services.store.database import Store
from services.store.results import CHUNK_ROWS, KEPT


@dataclass
class StoredResult:
    """A result whose rows are fetched a chunk at a time, holding no connection in between."""

    head: ResultHead
    store: Store
    owner: str
    _first_chunks: dict[str, dict[str, bytes]] = field(default_factory=dict)

    @classmethod
    def open(cls, store: Store, owner: str, job_id: str) -> "StoredResult":
        """The result of one of an owner's jobs."""
        found = store.ask(results.find_result, owner, job_id)
        if found is None:
            raise NotFoundError(f"There is no result {quoted(job_id)}.", code="unknown_result")
        if found.head is None:
            cause = f" {found.error['detail']}" if found.error else ""
            state = "a part of another" if found.status == "succeeded" else found.status
            raise ConflictError(f"The job has no result: it is {state}.{cause}", code="no_result")
        return cls(ResultHead.model_validate_json(found.head), store, owner)

    def table(self, name: str) -> TableHead:
        """One of its tables."""
        if name not in self.head.tables:
            raise NotFoundError(unknown("table", name, self.head.tables), code="unknown_table")
        return self.head.tables[name]

    def rows(self, table: str) -> Iterator[dict[str, Cell]]:
        """A table's rows."""
        for chunk in self._chunks(table):
            yield from from_json(chunk)

    def columns(self, table: str) -> dict[str, list[Cell]]:
        """A table by columns."""
        columns: dict[str, list[Cell]] = {name: [] for name in self.table(table).columns}
        for row in self.rows(table):
            for name, values in columns.items():
                values.append(row[name])
        return columns

    def stored_table(self, table: str) -> StoredTable | None:
        """A table of data, which has the form of a dataset's version."""
        self.table(table)
        sha256 = self.head.storage.get(table, Storage()).sha256
        return StoredTable.open(self.store, sha256) if sha256 else None

    def typed(self, table: str, limits: Limits) -> TypedTable:
        """Any table as data."""
        stored = self.stored_table(table)
        return stored.whole() if stored else read_columns(self.columns(table), limits)

    def kept(self) -> bytes:
        """What its estimator kept for the models that work on a stored fit."""
        pieces = range(self.head.n_kept_pieces)
        return b"".join(self._chunk(self.head.id, KEPT, position) for position in pieces)

    def steps(self) -> dict[str, "StoredResult"]:
        """The result of each step of a pipeline."""
        ids = {str(row["step"]): str(row["result"]) for row in self.rows("steps")}
        return {name: self.open(self.store, self.owner, one) for name, one in ids.items()}

    def json(self) -> bytes | Iterator[bytes]:
        """The whole envelope; in pieces if it is large."""
        return b"".join(self._pieces()) if self.is_small else self._pieces()

    def _pieces(self) -> Iterator[bytes]:
        """Stored rows pass through without being parsed."""
        yield to_json(self.head, exclude={"tables", *self.head.UNSENT})[:-1] + b',"tables":{'
        for position, (name, table) in enumerate(self.head.tables.items()):
            yield b"," * bool(position) + to_json(name) + b":" + to_json(table)[:-1] + b',"rows":['
            for index, chunk in enumerate(self._chunks(name)):
                yield b"," * bool(index) + chunk[1:-1]
            yield b"]}"
        yield b"}}"

    @property
    def is_small(self) -> bool:
        """Whether every table fits in one chunk."""
        return all(table.n_rows <= CHUNK_ROWS for table in self.head.tables.values())

    def _chunks(self, table: str) -> Iterator[bytes]:
        """A table's rows as JSON arrays, none of them empty."""
        if stored := self.stored_table(table):
            batches = (b for chunk in stored.chunks() for b in chunk.to_batches(CHUNK_ROWS))
            yield from (to_json(batch.to_pylist()) for batch in batches if len(batch))
            return
        place = self.head.storage.get(table, Storage())
        for first_row in range(0, self.table(table).n_rows, CHUNK_ROWS):
            yield self._chunk(place.result or self.head.id, place.table or table, first_row)

    def _chunk(self, result_id: str, table: str, first_row: int) -> bytes:
        if first_row or table == KEPT:
            found = self.store.ask(results.read_chunks, result_id, first_row, table)
        else:  # One query reads all the rows of most results.
            if result_id not in self._first_chunks:
                self._first_chunks[result_id] = self.store.ask(results.read_chunks, result_id, 0)
            found = self._first_chunks[result_id]
        if table not in found:
            raise NotFoundError(f"The result {quoted(self.head.id)} has just been deleted.")
        return found[table]


def open_result(service: Service, owner: str, job_id: str) -> StoredResult:
    """The result of one of an owner's jobs."""
    return StoredResult.open(service.database, owner, job_id)
