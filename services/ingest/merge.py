"""Adding rows to a stored table, and saying which rows differ between two versions."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from schemas.datasets import NUMERIC_TYPES, ColumnType, RowChanges
from schemas.errors import InputError
from schemas.names import find_name, listing, quoted, unknown
from services.ingest.columns import as_text, type_native
from services.ingest.keys import Codes, row_codes, rows_like
from services.ingest.reading import Reading, Values
from services.ingest.table import TypedTable

_MOST_KEYS_LISTED = 1_000


def require_key(table: TypedTable, key: Sequence[str], whose: str = "new") -> None:
    """Refuse a key that does not tell all the rows of a table apart."""
    keys = table.arrow.select([_stored_name(name, table) for name in key])
    if blank := [name for name in keys.column_names if keys[name].null_count and whose == "new"]:
        raise InputError(
            f"Some rows have no value in the key {listing(blank)}.", code="invalid_key"
        )
    codes, first = row_codes(keys, keys.column_names)
    if key and len(first) < len(codes):
        cells = listing(keys.slice(first[np.bincount(codes).argmax()], 1).to_pylist()[0].values())
        detail = f"Several {whose} rows have the key {cells}. Give a `key` that tells them apart."
        raise InputError(detail, code="invalid_key")


def merge(old: TypedTable, new: TypedTable, key: Sequence[str], reading: Reading) -> TypedTable:
    """The old rows, revised where the new have their key, and then the other new rows.

    A revision keeps the cells of any column that the new rows lack. With no key, a row is added
    unless the table has it already.
    """
    require_key(old, key, "stored")
    given = [_stored_name(name, old) for name in new.arrow.column_names]
    both, n_old = _stack(old, new, reading), len(old.arrow)
    if lacking := [name for name in old.arrow.column_names if name not in given]:
        reading.warn("columns_lacking", f"The new rows lack {listing(lacking)}.")
    names = [_stored_name(name, old) for name in key]
    earlier = _earlier_rows(both, n_old, names or given)
    kept = np.concatenate([np.arange(n_old), n_old + np.flatnonzero(earlier < 0)])
    revised = kept.copy()
    revised[earlier[earlier >= 0]] = n_old + np.flatnonzero(earlier >= 0)
    reading.require_size(len(kept), both.num_columns)
    columns = [both[name].take(revised if name in given else kept) for name in both.column_names]
    kinds = dict(zip(given, new.types, strict=True)) | {
        name: kind for name, kind in old.shape.types.items() if not _is_empty(old.arrow[name])
    }
    typed = [
        (column, kinds.get(name, "text"))
        if pa.types.is_string(column.type)
        else type_native(name, column, reading)
        for name, column in zip(both.column_names, columns, strict=True)
    ]
    return replace(TypedTable.of(both.column_names, typed), labels=new.labels | old.labels)


def changes(old: TypedTable, new: TypedTable, key: Sequence[str], reading: Reading) -> RowChanges:
    """Which rows of a new version were added, revised or removed."""
    names = [_stored_name(name, old) for name in key]
    shared = [name for name in new.arrow.column_names if find_name(name, old.arrow.column_names)]
    both = _stack(old, new.select(shared), reading)
    both, n_old = _without_unchanged(both, len(old.arrow), names or both.column_names)
    earlier = _earlier_rows(both, n_old, names or both.column_names)
    whole = row_codes(both, both.column_names)[0]
    rows = n_old + np.arange(len(earlier))
    added, revised = rows[earlier < 0], rows[(earlier >= 0) & (whole[earlier] != whole[rows])]
    identity = row_codes(both, names)[0] if names else whole
    removed = np.flatnonzero(~np.isin(identity[:n_old], identity[n_old:]))
    listed = {
        kind: both.select(names or both.column_names[:20])
        .take(found[:_MOST_KEYS_LISTED])
        .to_pylist()
        for kind, found in (("added", added), ("revised", revised), ("removed", removed))
    }
    counts = {"n_added": len(added), "n_revised": len(revised), "n_removed": len(removed)}
    return RowChanges.model_validate({"key": names} | counts | listed)


def _stored_name(name: str, stored: TypedTable) -> str:
    if found := find_name(name, stored.arrow.column_names):
        return found
    detail = unknown("column", name, stored.arrow.column_names)
    raise InputError(
        f"{detail} To change the columns, upload the whole table.", code="unknown_column"
    )


def _stack(old: TypedTable, new: TypedTable, reading: Reading) -> pa.Table:
    """The new rows beneath the old, in the old columns."""
    incoming = {_stored_name(n, old): (new.arrow[n], kind) for n, kind in new.shape.types.items()}
    blank = pa.chunked_array([pa.nulls(len(new.arrow))])
    columns = {}
    for name, kind in old.shape.types.items():
        upper, (lower, lower_kind) = old.arrow[name], incoming.get(name, (blank, kind))
        common = _common_type(name, upper, kind, lower, lower_kind)
        parts = [
            pa.nulls(len(c), common) if _is_empty(c) else c.cast(common, safe=False)
            for c in (upper, lower)
        ]
        joined = pa.chunked_array(
            [chunk for part in parts for chunk in getattr(part, "chunks", [part])], common
        )
        columns[name] = (
            as_text(name, joined, reading) if kind == "text" and common == pa.string() else joined
        )
    return pa.table(columns)


def _common_type(
    name: str, upper: Values, kind: ColumnType, lower: Values, lower_kind: ColumnType
) -> pa.DataType:
    if _is_empty(lower) or kind in (lower_kind, "text"):
        return upper.type
    if _is_empty(upper):
        return lower.type
    if kind in NUMERIC_TYPES and lower_kind in NUMERIC_TYPES:
        return pa.float64()
    raise InputError(
        f"The column {quoted(name)} holds {kind} values, and the new rows have {lower_kind} values "
        f"such as {listing(pc.unique(lower).drop_null()[:5].to_pylist())}. "
        "Correct them, or upload the whole table.",
        code="type_mismatch",
    )


def _is_empty(column: Values) -> bool:
    return bool(column.null_count == len(column))


def _earlier_rows(both: pa.Table, n_old: int, names: Sequence[str]) -> Codes:
    """For each new row, the first old row with the same values in these columns, or -1."""
    new_rows = np.arange(n_old, len(both))
    rows = np.concatenate([rows_like(both.slice(0, n_old), both.slice(n_old), names), new_rows])
    codes, first = row_codes(both.select(names).take(rows), names)
    earlier = rows[first[codes[len(rows) - len(new_rows) :]]]
    return np.where(earlier < n_old, earlier, -1)


def _without_unchanged(both: pa.Table, n_old: int, names: Sequence[str]) -> tuple[pa.Table, int]:
    """Old and new rows, less those that stand unchanged in their place and can match no other.

    After an append that is nearly all of them.
    """
    n_common = min(n_old, len(both) - n_old)
    old, new = both.slice(0, n_common), both.slice(n_old, n_common)
    is_same = np.ones(n_common, bool)
    for before, after in zip(old.columns, new.columns, strict=True):
        if not before.equals(after):
            is_same &= pc.equal(before, after).fill_null(False).to_numpy()
    is_kept = np.ones(len(both), bool)
    is_kept[:n_common] = is_kept[n_old : n_old + n_common] = ~is_same
    alike = rows_like(old, both.filter(is_kept), names)
    is_kept[alike] = is_kept[n_old + alike] = True
    return both.filter(is_kept), int(is_kept[:n_old].sum())
