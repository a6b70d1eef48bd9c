"""Reading stored results."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from pydantic_core import from_json, to_json

from schemas.base import Cell
from schemas.errors import ConflictError, NotFoundError
from schemas.names import quoted, unknown
from schemas.results import ResultHead, TableHead
from services.service import Service
from services.store import results as store
from services.store.database import Database


@dataclass
class StoredResult:
    """A result whose rows are fetched a chunk at a time, holding no connection in between."""

    head: ResultHead
    database: Database

    def table(self, name: str) -> TableHead:
        """One of its tables."""
        if name not in self.head.tables:
            raise NotFoundError(unknown("table", name, self.head.tables), code="unknown_table")
        return self.head.tables[name]

    def rows(self, table: str) -> Iterator[dict[str, Cell]]:
        """A table's rows."""
        for chunk in self._chunks(table):
            yield from from_json(chunk)

    def json(self) -> bytes | Iterator[bytes]:
        """The whole envelope; in pieces if it is large."""
        return b"".join(self._pieces()) if self.is_small else self._pieces()

    def _pieces(self) -> Iterator[bytes]:
        """Stored rows pass through without being parsed."""
        yield to_json(self.head, exclude={"tables", "messages"})[:-1] + b',"tables":{'
        for position, (name, table) in enumerate(self.head.tables.items()):
            yield b"," * bool(position) + to_json(name) + b":" + to_json(table)[:-1] + b',"rows":['
            for index, chunk in enumerate(self._chunks(name)):
                yield b"," * bool(index) + chunk[1:-1]
            yield b"]}"
        yield b"}}"

    @property
    def is_small(self) -> bool:
        """Whether every table fits in one chunk."""
        return all(table.n_rows <= store.CHUNK_ROWS for table in self.head.tables.values())

    @cached_property
    def _first_chunks(self) -> dict[str, bytes]:
        """One query reads all the rows of most results."""
        with self.database.read() as session:
            return store.read_chunks(session, self.head.id, 0)

    def _chunks(self, table: str) -> Iterator[bytes]:
        for first_row in range(0, self.table(table).n_rows, store.CHUNK_ROWS):
            if first_row == 0:
                found = self._first_chunks
            else:
                with self.database.read() as session:
                    found = store.read_chunks(session, self.head.id, first_row, table)
            if table not in found:
                raise NotFoundError(f"The result {quoted(self.head.id)} has just been deleted.")
            yield found[table]


def open_result(service: Service, owner: str, job_id: str) -> StoredResult:
    """The result of one of an owner's jobs."""
    with service.database.read() as session:
        found = store.find_result(session, owner, job_id)
    if found is None:
        raise NotFoundError(f"There is no result {quoted(job_id)}.", code="unknown_result")
    if found.head is None:
        cause = f" {found.error['detail']}" if found.error else ""
        raise ConflictError(
            f"The job has no result: it is {found.status}.{cause}", code="no_result"
        )
    return StoredResult(ResultHead.model_validate_json(found.head), service.database)
