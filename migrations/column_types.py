"""The types of a table that revision 0001 stored without them, such as a waiting job's inline one.

Dates, periods and text are all strings in Parquet. But a table's hash covers its types, so the
right ones are those that give the hash. It is computed here as it was then.
"""

import hashlib
import json
from itertools import islice, product

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

_PLAIN = {"int64": "integer", "double": "number", "bool": "boolean"}
_DATE = r"^\d{4}-\d\d-\d\d$"
_PERIOD = r"^\d{4}([SQ]\d|-W?\d\d|-\d\d-\d\d)?$"
_MOST_TRIALS = 256


def recover_types(parquet: pq.ParquetFile, sha256: str) -> list[str]:
    """The types that give this hash, or failing that the likeliest."""
    table = parquet.read(use_threads=False)
    trials = list(islice(product(*map(_candidates, table.columns)), _MOST_TRIALS))
    matching = (types for types in trials if _hash(table, types) == sha256)
    return list(next(matching, trials[0]))


def _candidates(column: pa.ChunkedArray) -> list[str]:
    """The types that a column could have, the likeliest first."""
    if str(column.type) in _PLAIN:
        return [_PLAIN[str(column.type)]]
    if _all_match(column, _DATE):
        return ["date", "text"]
    if _all_match(column, _PERIOD) and not _all_match(column, r"^\d+$"):
        return ["period", "text"]
    return ["text"]


def _all_match(texts: pa.ChunkedArray, pattern: str) -> bool:
    return bool(pc.all(pc.match_substring_regex(texts, pattern)).as_py())


def _hash(table: pa.Table, types: tuple[str, ...]) -> str:
    digest = hashlib.sha256(json.dumps([table.num_rows, table.column_names, types]).encode())
    for column in table.columns:
        digest.update(np.packbits(pc.is_null(column).to_numpy()).data)
        known = column.drop_null()
        if pa.types.is_string(column.type):
            digest.update(pc.binary_length(known).to_numpy())
            digest.update("".join(known.to_pylist()).encode())
        else:
            digest.update(known.to_numpy())
    return digest.hexdigest()
