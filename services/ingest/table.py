"""A table as the service holds it: Arrow columns of a few plain types."""

import hashlib
import io
import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from schemas.datasets import NUMERIC_TYPES, ColumnInfo, ColumnType, Shape

_ROWS_A_GROUP = 100_000


@dataclass(frozen=True)
class TypedTable:
    """Columns of int64, float64, bool or string. Dates and periods are strings in one spelling."""

    arrow: pa.Table
    types: list[ColumnType]
    labels: dict[str, str] = field(default_factory=dict)
    """What the file calls some of the columns in words. They are no part of the hash."""

    @classmethod
    def of(
        cls, names: Sequence[str], columns: Sequence[tuple[pa.ChunkedArray, ColumnType]]
    ) -> "TypedTable":
        """A table of columns that each come with their type."""
        return cls(
            pa.table([values for values, _ in columns], list(names)), [kind for _, kind in columns]
        )

    @cached_property
    def shape(self) -> Shape:
        """Its size and its columns."""
        pairs = zip(self.arrow.column_names, self.types, strict=True)
        columns = [
            ColumnInfo(name=name, type=kind, label=self.labels.get(name)) for name, kind in pairs
        ]
        return Shape(n_rows=self.arrow.num_rows, columns=columns)

    @cached_property
    def sha256(self) -> str:
        """A hash of the names, types and values, not of how a file or library laid them out."""
        layout = [self.arrow.num_rows, self.arrow.column_names, self.types]
        digest = hashlib.sha256(json.dumps(layout).encode())
        for column in self.arrow.columns:
            digest.update(np.packbits(pc.is_null(column).to_numpy()).data)
            known = column.drop_null()
            if pa.types.is_string(column.type):
                digest.update(pc.binary_length(known).to_numpy())
                for chunk in filter(len, known.chunks):
                    digest.update(_characters(chunk))
            else:
                digest.update(known.to_numpy())
        return digest.hexdigest()

    def select(self, names: Sequence[str]) -> "TypedTable":
        """Some of its columns."""
        types = self.shape.types
        return TypedTable(self.arrow.select(names), [types[name] for name in names], self.labels)

    def to_parquet(self) -> bytes:
        """The form in which it is stored."""
        # Numbers seldom repeat, and finding that out would be most of the time of writing.
        labels = [name for name, kind in self.shape.types.items() if kind not in NUMERIC_TYPES]
        options = {"use_dictionary": labels, "compression": "lz4", "write_statistics": False}
        pq.write_table(self.arrow, sink := io.BytesIO(), _ROWS_A_GROUP, **options)
        return sink.getvalue()


def release_memory() -> None:
    """Give back to the system what Arrow has freed, before the next large step asks for more."""
    pa.default_memory_pool().release_unused()


def open_stored(parquet: bytes) -> pa.Table:
    """A stored table's columns."""
    return pq.ParquetFile(pa.BufferReader(parquet)).read(use_threads=False)


def stored_rows(parquet: bytes, start: int, count: int) -> pa.Table:
    """Some rows of a stored table, unpacking only the groups that they lie in."""
    file = pq.ParquetFile(pa.BufferReader(parquet))
    first, last = start // _ROWS_A_GROUP, (start + count) // _ROWS_A_GROUP
    groups = file.read_row_groups(range(first, min(last + 1, file.num_row_groups)))
    return groups.slice(start % _ROWS_A_GROUP, count)


def _characters(texts: pa.Array) -> pa.Buffer:
    """The cells of a string array end to end, without a copy."""
    _, offsets, characters = texts.buffers()
    start, stop = np.frombuffer(offsets, np.int32)[[texts.offset, texts.offset + len(texts)]]
    return characters[start:stop]
