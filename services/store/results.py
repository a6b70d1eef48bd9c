"""Queries on results. Tables are stored in chunks, so that any size streams in bounded memory."""

import zlib
from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import bindparam, insert, select
from sqlalchemy.orm import Session

from services.store.blobs import Blob, put_blobs
from services.store.database import require_room
from services.store.tables import ChunkRow, JobRow, ResultBlobRow, ResultRow

CHUNK_ROWS = 10_000
KEPT = ""
"""In place of a table's name, for the pieces of what an estimator kept."""

_HEAD = (
    select(JobRow.status, JobRow.error, ResultRow.head)
    .outerjoin(ResultRow)
    .where(JobRow.owner == bindparam("owner"), JobRow.id == bindparam("job"))
)
_CHUNKS = select(ChunkRow.table_name, ChunkRow.content).where(
    ChunkRow.job_id == bindparam("job"), ChunkRow.first_row == bindparam("first_row")
)
_OF_ALL_TABLES = _CHUNKS.where(ChunkRow.table_name != KEPT)


class Chunk(NamedTuple):
    """A stretch of a table's rows, ready to store."""

    table_name: str
    first_row: int
    content: bytes

    @classmethod
    def of(cls, table_name: str, first_row: int, rows_json: bytes) -> "Chunk":
        """Pack a JSON array of rows."""
        return cls(table_name, first_row, zlib.compress(rows_json, level=1))


class Found(NamedTuple):
    """A job's state, and the head of its result if it has one."""

    status: str
    error: dict[str, str] | None
    head: str | None


def add_result(
    session: Session, job_id: str, head: str, chunks: Sequence[Chunk], blobs: Sequence[Blob]
) -> None:
    """Store a result with its rows, and the typed tables that are its own."""
    require_room(session, sum(len(chunk.content) for chunk in chunks))
    connection = session.connection()
    connection.execute(insert(ResultRow), {"job_id": job_id, "head": head})
    if chunks:
        connection.execute(insert(ChunkRow), [{"job_id": job_id, **c._asdict()} for c in chunks])
    if blobs:
        put_blobs(session, blobs)
        held = [{"job_id": job_id, "sha256": sha256} for sha256 in {b.sha256 for b in blobs}]
        connection.execute(insert(ResultBlobRow), held)


def find_result(session: Session, owner: str, job_id: str) -> Found | None:
    """What there is of the result of one of an owner's jobs."""
    row = session.connection().execute(_HEAD, {"owner": owner, "job": job_id}).first()
    return Found(*row) if row else None


def read_chunks(
    session: Session, job_id: str, first_row: int, table: str | None = None
) -> dict[str, bytes]:
    """The JSON arrays of the rows from `first_row`, for one table or for all that have them."""
    query = _OF_ALL_TABLES if table is None else _CHUNKS.where(ChunkRow.table_name == table)
    found = session.connection().execute(query, {"job": job_id, "first_row": first_row})
    return {name: zlib.decompress(content) for name, content in found}
