"""A typed table to and from its stored form: chunks of rows, each a Parquet file.

Where a chunk ends depends only on the table's size, and pieces are stored under their hashes. So a
version that adds or revises a few rows shares all its other chunks with the one before.
"""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise

import pyarrow as pa
import pyarrow.parquet as pq

from schemas.datasets import Shape
from schemas.errors import NotFoundError
from services.ingest.table import TypedTable
from services.store import blobs
from services.store.base import in_pieces
from services.store.blobs import Blob, Link
from services.store.database import Store

_CHUNK_CELLS = 2**18
_TAIL_CELLS = 2**12
_FEWEST_ROWS = 2**10  # Or a wide matrix would be mostly the headers of its columns.
_PIECES_AT_ONCE = 8

Span = tuple[int, int]
"""The first row of a chunk, and the row after its last."""


@dataclass(frozen=True)
class StoredTable:
    """A table in the store, read a few pieces at a time with no connection held in between."""

    store: Store
    blob: Blob

    @classmethod
    def open(cls, store: Store, sha256: str) -> "StoredTable":
        """The table with this hash."""
        if blob := store.ask(blobs.find_blob, sha256):
            return cls(store, blob)
        raise _deleted()

    @property
    def shape(self) -> Shape:
        """Its size and its columns."""
        return Shape.model_validate(self.blob.shape)

    @property
    def spans(self) -> dict[Span, list[Link]]:
        """The pieces of each chunk."""
        chunks = {
            row: list(links) for row, links in groupby(self.blob.links, lambda k: k.first_row)
        }
        edges = pairwise([*chunks, self.blob.shape["n_rows"]])
        return dict(zip(edges, chunks.values(), strict=True))

    def whole(self) -> TypedTable:
        """All of it."""
        return TypedTable(pa.concat_tables(self.chunks()), list(self.shape.types.values()))

    def rows(self, start: int, count: int) -> pa.Table:
        """Some rows, unpacking only the chunks that they lie in."""
        spans = [span for span in self.spans if span[0] < start + count and span[1] > start]
        if not spans:
            return pa.table({})
        return pa.concat_tables(self.chunks(spans)).slice(start - spans[0][0], count)

    def chunks(self, spans: list[Span] | None = None) -> Iterator[pa.Table]:
        """Its chunks in order, or some of them."""
        every = self.spans
        wanted = [every[span] for span in spans or every]
        contents = self._contents([link.piece for links in wanted for link in links])
        for links in wanted:
            parquet = b"".join(next(contents) for _ in links)
            yield pq.ParquetFile(pa.BufferReader(parquet)).read(use_threads=False)

    def _contents(self, pieces: list[str]) -> Iterator[bytes]:
        for start in range(0, len(pieces), _PIECES_AT_ONCE):
            wanted = pieces[start : start + _PIECES_AT_ONCE]
            found = self.store.ask(blobs.read_pieces, wanted)
            if found.keys() != set(wanted):
                raise _deleted()
            yield from (found[piece] for piece in wanted)


def pack(table: TypedTable, like: tuple[TypedTable, StoredTable] | None = None) -> Blob:
    """A table ready to store. Chunks that the table `like` has too are not encoded again."""
    known = like[1].spans if like else {}
    links, contents = [], {}
    for span in _spans(len(table.arrow), table.arrow.num_columns):
        chunk = table.slice(*span)
        if like and span in known and chunk.arrow.equals(like[0].slice(*span).arrow):
            links += known[span]
            continue
        for content in in_pieces(chunk.to_parquet()):
            piece = hashlib.sha256(content).hexdigest()
            contents[piece] = content
            links.append(Link(span[0], piece))
    # Any owner may have the same table, under labels of their own.
    shape = table.shape.model_dump(exclude={"columns": {"__all__": {"label"}}})
    return Blob(table.sha256, shape, links, contents)


def _spans(n_rows: int, n_columns: int) -> list[Span]:
    """Full chunks, then chunks that halve in size as the rest allows, then a short tail.

    An append therefore rewrites the tail, and now and then joins equal chunks as a binary counter
    carries. A table never has more than a few chunks that are not full.
    """
    size = 1 << (max(_CHUNK_CELLS // n_columns, _FEWEST_ROWS).bit_length() - 1)
    smallest = max(_TAIL_CELLS // n_columns, 2**7)
    edges = [0]
    while size >= smallest:
        edges += range(edges[-1] + size, n_rows, size)
        size //= 2
    return list(pairwise([*edges, n_rows]))


def _deleted() -> NotFoundError:
    return NotFoundError("The table has just been deleted.")
