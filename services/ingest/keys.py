"""Telling rows apart by some of their columns."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

Codes = NDArray[np.int64]


def row_codes(table: pa.Table, names: Sequence[str]) -> tuple[Codes, Codes]:
    """Each row's combination of values, numbered as they appear, and the first row of each."""
    codes = np.zeros(len(table), np.int64)
    for name in names:
        own = _numbered(table[name])
        codes = _numbered(pa.array(codes * (own.max(initial=0) + 1) + own))
    return codes, np.unique(codes, return_index=True)[1]


def rows_like(table: pa.Table, others: pa.Table, names: Sequence[str]) -> Codes:
    """The rows that could equal one of the others: each of their values occurs among those."""
    rows = np.arange(len(table))
    for name in names:
        values = table[name] if len(rows) == len(table) else table[name].take(rows)
        rows = rows[pc.is_in(values, value_set=pc.unique(others[name])).to_numpy()]
    return rows


def _numbered(values: pa.Array) -> Codes:
    return np.asarray(pc.index_in(values, value_set=pc.unique(values)), np.int64)
