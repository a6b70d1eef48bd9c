"""Parquet files, with the index and the periods that pandas keeps in their metadata."""

import json

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from schemas.errors import TooLargeError
from services.ingest.dates import are_years
from services.ingest.reading import RawTable, Reading, Values, unreadable

_UNNAMED_INDEX = "__index_level_"


def read_parquet(content: bytes, reading: Reading) -> RawTable:
    """The columns of a Parquet file, whose size is checked before it is unpacked."""

    def require(size: int) -> None:
        reading.limits.require("max_unpacked_bytes", size, "bytes once unpacked", TooLargeError)

    try:
        about = pq.read_metadata(pa.BufferReader(content))
        reading.require_size(about.num_rows, about.num_columns)
        require(sum(about.row_group(n).total_byte_size for n in range(about.num_row_groups)))
        # Text is read as a dictionary, since one long cell may stand for millions.
        file = pq.ParquetFile(pa.BufferReader(content), read_dictionary=range(about.num_columns))
        table = file.read()
        table.validate(full=True)
        require(sum(_text_bytes(chunk) for column in table.columns for chunk in column.chunks))
        columns = [_as_labels(field, table.column(j)) for j, field in enumerate(table.schema)]
        return _with_index(RawTable(table.column_names, columns), table.schema)
    except (
        pa.ArrowException,
        OSError,
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
    ) as error:
        raise unreadable(f"The Parquet file is damaged or cut short: {error}") from None


def _with_index(raw: RawTable, schema: pa.Schema) -> RawTable:
    """The index as the last columns. One without a name is kept unless it only numbers the rows."""
    n_rows = len(raw.columns[0]) if raw.columns else 0
    pairs = list(zip(raw.names, raw.columns, strict=True))
    for index in (schema.pandas_metadata or {}).get("index_columns", []):
        if isinstance(index, dict):  # Evenly spaced whole numbers are stored as their bounds.
            numbers = range(index["start"], index["stop"], index["step"])
            if len(numbers) == n_rows and str(index["name"]) not in raw.names:
                name = _UNNAMED_INDEX if index["name"] is None else str(index["name"])
                if index["name"] is not None or are_years(numbers):
                    pairs.append((name, pa.chunked_array([pa.array(numbers, pa.int64())])))
    names, columns = [], []
    for name, column in pairs:
        if name.startswith(_UNNAMED_INDEX):
            if pa.types.is_integer(column.type) and not _holds_years(column):
                continue
            name = "index"
            while name in names or name in raw.names:
                name += "_"
        names.append(name)
        columns.append(column)
    return RawTable(names, columns)


def _holds_years(column: Values) -> bool:
    distinct = pc.unique(column)
    return not column.null_count and len(distinct) < 1_000 and are_years(distinct.to_pylist())


def _as_labels(field: pa.Field, column: Values) -> Values:
    """A column of pandas periods, which are stored as counts from 1970, as text."""
    metadata = field.metadata or {}
    if getattr(field.type, "extension_name", None) == "pandas.period":
        frequency = field.type.freq
        column = pa.chunked_array([chunk.storage for chunk in column.chunks], pa.int64())
    elif metadata.get(b"ARROW:extension:name") == b"pandas.period":
        frequency = json.loads(metadata[b"ARROW:extension:metadata"])["freq"]
    else:
        return column
    import pandas as pd  # Here, since few files need it and it is slow to import.

    counts = pc.unique(column).drop_null()
    periods = pd.PeriodIndex.from_ordinals(counts.to_numpy(), freq=frequency)
    # A week is spelt as its first and last day, and is dated here by the last.
    labels = [str(period).rpartition("/")[2] for period in periods]
    found = pc.take(pa.array(labels, pa.string()), pc.index_in(column, value_set=counts))
    return found.cast(pa.int64()) if frequency.startswith(("Y", "A")) else found


def _text_bytes(chunk: pa.Array) -> int:
    if not pa.types.is_dictionary(chunk.type) or pa.types.is_primitive(chunk.type.value_type):
        return 0
    return int(pc.sum(pc.binary_length(chunk.dictionary).take(chunk.indices)).as_py() or 0)
