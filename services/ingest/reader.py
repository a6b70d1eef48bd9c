"""Reading a table from a file's bytes or from inline columns."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from schemas.datasets import ColumnType
from schemas.errors import InputError
from schemas.limits import Limits
from schemas.names import quoted
from schemas.specs.fields import distinct
from services.ingest.table import TypedTable, open_stored


def read_file(content: bytes, limits: Limits) -> TypedTable:
    """Read CSV, JSON or Parquet, told apart by the bytes."""
    try:
        if content.startswith(b"PAR1"):
            return _typed(open_stored(content), limits)
        if content.lstrip()[:1] in (b"[", b"{"):
            return read_columns(_json_columns(json.loads(content)), limits)
        options = pyarrow.csv.ConvertOptions(null_values=[""], strings_can_be_null=True)
        return _typed(
            pyarrow.csv.read_csv(pa.BufferReader(content), convert_options=options), limits
        )
    except (
        pa.ArrowException,
        ValueError,
        TypeError,
        AttributeError,
        OSError,
        RecursionError,
    ) as error:
        raise InputError(f"The file cannot be read: {error}", code="unreadable_file") from None


def read_columns(columns: Mapping[str, Sequence[Any]], limits: Limits) -> TypedTable:
    """Read a table given as lists of JSON values by column."""
    lengths = {len(values): name for name, values in columns.items()}
    if len(lengths) > 1:
        found = ", ".join(f"{quoted(name)} has {length}" for length, name in lengths.items())
        raise InputError(f"The columns differ in length: {found}.", code="ragged_columns")
    arrays = {}
    for name, values in columns.items():
        try:
            arrays[name] = pa.array(values)
        except (pa.ArrowException, OverflowError):
            arrays[name] = pa.array([None if value is None else str(value) for value in values])
    return _typed(pa.table(arrays), limits)


def _json_columns(document: Any) -> Mapping[str, Sequence[Any]]:
    if isinstance(document, dict):
        columns: Mapping[str, Sequence[Any]] = document.get("columns", document)
        return columns
    names = dict.fromkeys(name for row in document for name in row)
    return {name: [row.get(name) for row in document] for name in names}


def _typed(table: pa.Table, limits: Limits) -> TypedTable:
    if not table.num_rows:
        raise InputError("The table has no rows.", code="empty_table")
    distinct(table.column_names)
    limits.require("max_rows", table.num_rows, "rows")
    limits.require("max_columns", table.num_columns, "columns")
    limits.require("max_cells", table.num_rows * table.num_columns, "cells")
    typed = [_typed_column(name, table[name]) for name in table.column_names]
    arrow = pa.table([column for column, _ in typed], names=table.column_names)
    return TypedTable(arrow, [kind for _, kind in typed])


def _typed_column(name: str, column: pa.ChunkedArray) -> tuple[pa.ChunkedArray, ColumnType]:
    if pa.types.is_boolean(column.type):
        return column, "boolean"
    if pa.types.is_integer(column.type):
        return column.cast(pa.int64()), "integer"
    if pa.types.is_floating(column.type) or pa.types.is_null(column.type):
        numbers = column.cast(pa.float64())
        return pc.if_else(pc.is_finite(numbers), numbers, None), "number"
    if pa.types.is_nested(column.type):
        raise InputError(
            f"The column {quoted(name)} holds lists or objects.", code="unreadable_file"
        )
    return column.cast(pa.string()), "date" if pa.types.is_date(column.type) else "text"
