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

_DIGITS = r"^[-+]?[0-9]+(\.[0-9]*)?$"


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
        columns = [
            ColumnInfo(
                name=name,
                type=kind,
                label=self.labels.get(name),
                holds_numbers=kind == "text" and _holds_numbers(values),
            )
            for name, kind, values in zip(
                self.arrow.column_names, self.types, self.arrow.columns, strict=True
            )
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

    def slice(self, start: int, stop: int) -> "TypedTable":
        """A stretch of its rows."""
        return TypedTable(self.arrow.slice(start, stop - start), self.types, self.labels)

    def to_parquet(self) -> bytes:
        """The form in which it is stored, a chunk at a time. Equal tables give equal bytes."""
        # Numbers seldom repeat, and finding that out would be most of the time of writing.
        labels = [
            name
            for name, kind in zip(self.arrow.column_names, self.types, strict=True)
            if kind not in NUMERIC_TYPES
        ]
        options = {"use_dictionary": labels, "compression": "lz4", "write_statistics": False}
        pq.write_table(self.arrow.combine_chunks(), sink := io.BytesIO(), **options)
        return sink.getvalue()


def release_memory() -> None:
    """Give back to the system what Arrow has freed, before the next large step asks for more."""
    pa.default_memory_pool().release_unused()


def _holds_numbers(texts: pa.ChunkedArray) -> bool:
    """Whether a column of text is all digits, as zero-padded amounts are. Most fail at once."""
    return texts.null_count < len(texts) and all(
        pc.all(pc.match_substring_regex(part, _DIGITS), min_count=0).as_py()
        for part in (texts[:100], texts)
    )


def _characters(texts: pa.Array) -> pa.Buffer:
    """The cells of a string array end to end, without a copy."""
    _, offsets, characters = texts.buffers()
    start, stop = np.frombuffer(offsets, np.int32)[[texts.offset, texts.offset + len(texts)]]
    return characters[start:stop]
