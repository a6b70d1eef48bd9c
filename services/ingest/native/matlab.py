"""MATLAB's .mat files up to version 7. Variables with the same number of rows make one table."""

import datetime
import io
import struct
import zlib
from collections import defaultdict
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse
from numpy.typing import NDArray

from services.ingest.native.found import Table, Task, UnsuitableFileError

_HEADER_BYTES, _COMPRESSED = 128, 15
_DEEPEST_STRUCT = 3
_DATE_NAMES = ("date", "dates", "datenum")
# `datenum` counts days from the year 0, and Python from the year 1. These are 1800 and 2200.
_DATENUMS, _DAYS_OF_YEAR_ZERO = range(657_438, 803_535), 366


def read_matlab(content: bytes, task: Task) -> dict[str, Table]:
    """The tables, each under the name of its widest variable or of its struct."""
    _require_unpacked_size(content, task.most_bytes)
    variables = scipy.io.loadmat(io.BytesIO(content))
    named = {name: value for name, value in variables.items() if not name.startswith("__")}
    tables = _tables(named, "", task)
    if not tables:
        raise UnsuitableFileError(
            "The MATLAB file holds no vector or matrix. Objects such as a table or a timetable "
            "cannot be read: export one with writetable(T, 'data.csv')."
        )
    return tables


def _require_unpacked_size(content: bytes, most_bytes: int) -> None:
    """Each variable is compressed on its own, and is counted here before any is kept."""
    order = "<" if content[126:128] == b"IM" else ">"
    position, total = _HEADER_BYTES, 0
    while position + 8 <= len(content):
        kind, size = struct.unpack_from(f"{order}II", content, position)
        start, position = position + 8, position + 8 + size
        if kind != _COMPRESSED:
            continue
        stream = zlib.decompressobj()
        for block in range(start, min(position, len(content)), 4_096):
            total += len(stream.decompress(content[block : min(block + 4_096, position)]))
            if total > most_bytes:
                raise MemoryError


def _tables(variables: dict[str, Any], prefix: str, task: Task) -> dict[str, Table]:
    tables: dict[str, Table] = {}
    arrays: dict[str, NDArray[Any]] = {}
    left_out = []
    for name, value in variables.items():
        if _is_struct(value) and prefix.count(".") < _DEEPEST_STRUCT:
            tables |= _tables(_fields(value), f"{prefix}{name}.", task)
        elif (array := _as_columns(value, task)) is None:
            left_out.append("an object" if name == "None" else prefix + name)
        elif len(array) > 1:
            arrays[name] = array
    headings = _take_headings(arrays)
    by_length = defaultdict[int, list[str]](list)
    for name, array in arrays.items():
        by_length[len(array)].append(name)
    for names in by_length.values():
        table = Table(left_out=left_out)
        for name in names:
            _add_columns(table, name, arrays[name], headings.get(name))
        widest = max(names, key=lambda name: arrays[name].shape[1])
        tables[prefix[:-1] if prefix and len(by_length) == 1 else prefix + widest] = table
    return tables


def _is_struct(value: Any) -> bool:
    """Objects and function handles come as subclasses of the array, and are never opened."""
    return type(value) is np.ndarray and bool(value.dtype.names) and value.size > 0


def _fields(struct_array: NDArray[Any]) -> dict[str, Any]:
    """A struct's fields. In an array of structs, each struct is a row."""
    names = struct_array.dtype.names or ()
    if struct_array.size == 1:
        return {name: struct_array[name].item() for name in names}
    return {name: struct_array[name].reshape(-1, 1) for name in names}


def _as_columns(value: Any, task: Task) -> NDArray[Any] | None:
    """A variable as rows by columns, with a row vector as a column; None if it cannot be."""
    if scipy.sparse.issparse(value):
        if value.shape[0] * value.shape[1] > task.most_cells:
            raise MemoryError
        value = value.toarray()
    if type(value) is not np.ndarray or value.ndim > 2 or value.dtype.kind not in "biufUO":
        return None
    if value.dtype.kind == "O":
        cells = value.ravel().tolist()
        if not all(_is_single(cell) for cell in cells):
            return None
        singles = [cell.item() if cell.size else None for cell in cells]
        value = np.array(singles, object).reshape(value.shape)
    is_vector = value.ndim < 2 or value.shape[0] == 1
    columns: NDArray[Any] = value.reshape(-1, 1) if is_vector else value
    return columns


def _is_single(cell: Any) -> bool:
    return type(cell) is np.ndarray and cell.size <= 1 and cell.dtype.kind in "biufU"


def _take_headings(arrays: dict[str, NDArray[Any]]) -> dict[str, list[str]]:
    """The names of a matrix's columns: the one list of as many strings, which is then no data."""
    headings = {}
    for name, matrix in arrays.items():
        n_rows, n_columns = matrix.shape
        lists = [
            other
            for other, array in arrays.items()
            if array.shape == (n_columns, 1) and all(isinstance(c, str) for c in array.flat)
        ]
        is_only_matrix = sum(array.shape == matrix.shape for array in arrays.values()) == 1
        if len(lists) == 1 and is_only_matrix and n_rows != n_columns:
            headings[name] = lists[0]
    found = {name: [str(c).strip() for c in arrays[other].flat] for name, other in headings.items()}
    for other in set(headings.values()):
        del arrays[other]
    return found


def _add_columns(table: Table, name: str, array: NDArray[Any], headings: list[str] | None) -> None:
    width = array.shape[1]
    names = headings or ([name] if width == 1 else [f"{name}_{n + 1}" for n in range(width)])
    for heading, column in zip(names, array.T, strict=True):
        values = column.tolist()
        if heading.lower() in _DATE_NAMES and all(map(_is_datenum, values)):
            values = [datetime.date.fromordinal(int(day) - _DAYS_OF_YEAR_ZERO) for day in values]
        table.add(heading, values)


def _is_datenum(value: Any) -> bool:
    return isinstance(value, int | float) and value % 1 == 0 and int(value) in _DATENUMS
