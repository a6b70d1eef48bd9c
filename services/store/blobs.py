"""Queries on stored tables. A table is a list of pieces, which other tables may share."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from sqlalchemy import bindparam, delete, exists, insert, or_, select
from sqlalchemy.orm import Session

from services.store.database import require_room, upsert
from services.store.tables import (
    BlobPieceRow,
    BlobRow,
    InputRow,
    PieceRow,
    ResultBlobRow,
    VersionRow,
)

_AT_ONCE = 500

_LAYOUT = (
    select(BlobPieceRow.first_row, BlobPieceRow.piece)
    .where(BlobPieceRow.blob == bindparam("blob"))
    .order_by(BlobPieceRow.position)
)
_SHAPE = select(BlobRow.shape).where(BlobRow.sha256 == bindparam("blob"))
_CONTENTS = select(PieceRow.sha256, PieceRow.content).where(
    PieceRow.sha256.in_(bindparam("pieces", expanding=True))
)


class Link(NamedTuple):
    """A piece of the chunk that starts at `first_row`."""

    first_row: int
    piece: str


@dataclass(frozen=True)
class Blob:
    """A table in the form in which it is stored."""

    sha256: str
    shape: dict[str, Any]
    links: list[Link]
    contents: dict[str, bytes]
    """The pieces by their hashes, less any that are known to be stored."""


def put_blobs(session: Session, blobs: Collection[Blob]) -> None:
    """Store tables. What is there already is locked, so that nobody takes it for unused."""
    # Locks that are always taken in one order cannot deadlock.
    in_order = sorted({blob.sha256: blob for blob in blobs}.values(), key=lambda blob: blob.sha256)
    new = [blob for blob in in_order if _is_new(session, blob)]
    _put_pieces(session, {sha: content for blob in new for sha, content in blob.contents.items()})
    links = [
        {"blob": blob.sha256, "position": position, **link._asdict()}
        for blob in new
        for position, link in enumerate(blob.links)
    ]
    if links:
        session.connection().execute(insert(BlobPieceRow), links)


def find_blob(session: Session, sha256: str) -> Blob | None:
    """A stored table, without the contents of its pieces."""
    connection = session.connection()
    links = [Link(*row) for row in connection.execute(_LAYOUT, {"blob": sha256})]
    shape = connection.scalar(_SHAPE, {"blob": sha256})
    return Blob(sha256, shape, links, {}) if links and shape else None


def read_pieces(session: Session, pieces: Sequence[str]) -> dict[str, bytes]:
    """The contents of some pieces, by their hashes."""
    return dict(session.connection().execute(_CONTENTS, {"pieces": list(pieces)}).all())


def delete_unused(session: Session) -> None:
    """Delete the tables that no version, unfinished job or result has, and then their pieces."""
    holders = (VersionRow, InputRow, ResultBlobRow)
    is_used = or_(*(exists().where(table.sha256 == BlobRow.sha256) for table in holders))
    unused = select(BlobRow.sha256).where(~is_used).with_for_update(skip_locked=True)
    session.connection().execute(delete(BlobRow).where(BlobRow.sha256.in_(unused)))
    is_linked = exists().where(BlobPieceRow.piece == PieceRow.sha256)
    loose = select(PieceRow.sha256).where(~is_linked).with_for_update(skip_locked=True)
    session.connection().execute(delete(PieceRow).where(PieceRow.sha256.in_(loose)))


def _is_new(session: Session, blob: Blob) -> bool:
    """Insert a table's row, or else lock the one that is there."""
    connection = session.connection()
    held = select(BlobRow.sha256).filter_by(sha256=blob.sha256)
    new = upsert(session, BlobRow).values(sha256=blob.sha256, shape=blob.shape)
    while not connection.scalar(held.with_for_update(read=True, key_share=True)):
        if connection.scalar(new.on_conflict_do_nothing().returning(BlobRow.sha256)):
            return True
    return False


def _put_pieces(session: Session, contents: dict[str, bytes]) -> None:
    connection, hashes = session.connection(), sorted(contents)
    stored: set[str] = set()
    for start in range(0, len(hashes), _AT_ONCE):
        held = select(PieceRow.sha256).where(PieceRow.sha256.in_(hashes[start : start + _AT_ONCE]))
        stored.update(connection.scalars(held.with_for_update(read=True, key_share=True)))
    missing = [sha256 for sha256 in hashes if sha256 not in stored]
    require_room(session, sum(len(contents[sha256]) for sha256 in missing))
    statement = upsert(session, PieceRow).on_conflict_do_nothing()
    for sha256 in missing:
        connection.execute(statement, {"sha256": sha256, "content": contents[sha256]})
