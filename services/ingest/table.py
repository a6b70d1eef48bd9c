"""A table as the service holds it: Arrow columns of a few plain types."""

import hashlib
import json
from dataclasses import dataclass, field
from functools import cached_property

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from schemas.base import Notice
from schemas.datasets import ColumnInfo, ColumnType, Shape


@dataclass(frozen=True)
class TypedTable:
    """Columns of int64, float64, bool or string. Dates and periods are strings in one spelling."""

    arrow: pa.Table
    types: list[ColumnType]
    warnings: list[Notice] = field(default_factory=list)

    @property
    def shape(self) -> Shape:
        """Its size and its columns."""
        pairs = zip(self.arrow.column_names, self.types, strict=True)
        columns = [ColumnInfo(name=name, type=kind) for name, kind in pairs]
        return Shape(n_rows=self.arrow.num_rows, columns=columns)

    @cached_property
    def sha256(self) -> str:
        """A hash of the names, types and values, not of how a file or library laid them out."""
        layout = [self.arrow.num_rows, self.arrow.column_names, self.types]
        digest = hashlib.sha256(json.dumps(layout).encode())
        for column in self.arrow.columns:
            digest.update(pc.is_null(column).to_numpy())
            known = column.drop_null()
            if pa.types.is_string(column.type):
                digest.update(pc.binary_length(known).to_numpy().astype("<i8"))
                digest.update("".join(known.to_pylist()).encode())
            else:
                digest.update(known.to_numpy())
        return digest.hexdigest()

    def to_parquet(self) -> bytes:
        """The form in which it is stored."""
        sink = pa.BufferOutputStream()
        pq.write_table(self.arrow, sink, row_group_size=100_000, write_statistics=False)
        return bytes(sink.getvalue())


def open_stored(parquet: bytes) -> pa.Table:
    """A stored table's columns."""
    return pq.ParquetFile(pa.BufferReader(parquet)).read(use_threads=False)
