"""MATLAB's values, and its operators and subscripts.

A value is a matrix (a two-dimensional array), text, a cell array (a list), a structure (a dict) or
a `Handle`. None is ever changed in place, so that assignment need not copy.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from schemas.errors import ModelError
from services.models.core.numerics.arrays import Floats, Integers
from services.models.dsge.language import limits
from services.models.dsge.matlab.syntax import Node, OutsideSubsetError

Value = Any

_ELEMENTWISE: dict[str, Callable[..., Value]] = {
    **dict.fromkeys(("*", ".*"), np.multiply),
    **dict.fromkeys(("/", "./"), np.divide),
    **dict.fromkeys(("^", ".^"), np.power),
    **dict.fromkeys(("~=", "!="), np.not_equal),
    "+": np.add,
    "-": np.subtract,
    "==": np.equal,
    "<": np.less,
    ">": np.greater,
    "<=": np.less_equal,
    ">=": np.greater_equal,
    "&": np.logical_and,
    "|": np.logical_or,
}


@dataclass(frozen=True)
class Handle:
    """An anonymous function, with the variables that it captured."""

    names: list[str]
    body: Node
    captured: dict[str, Value]


@dataclass(frozen=True)
class Deferred:
    """A field of Dynare's structures that is computed only when it is read."""

    compute: Callable[[], Value]


def require_size(*sides: float) -> None:
    """Refuse a value that would be too large, before it is made."""
    if not max([math.prod(sides), *sides]) <= limits.MAX_MATLAB_ELEMENTS:
        detail = f"A MATLAB value may have at most {limits.MAX_MATLAB_ELEMENTS:,} elements."
        raise ModelError(detail, code="limit_exceeded")


def matrix(numbers: Any) -> Value:
    """A number, or an array, as a value. One dimension makes a column."""
    array = np.asarray(numbers)
    return array.reshape(-1, 1) if array.ndim < 2 else array


def numeric(value: Value) -> Floats:
    """A value that must be a matrix."""
    if not isinstance(value, np.ndarray):
        raise OutsideSubsetError("arithmetic on what is no number")
    return value.astype(float, copy=False)


def number(value: Value) -> float:
    """A value that must be one number."""
    if numeric(value).size != 1:
        raise OutsideSubsetError("a vector where one number belongs")
    return float(value.item())


def text(value: Value) -> str:
    """A value that must be text."""
    if not isinstance(value, str):
        raise OutsideSubsetError("something else where text belongs")
    return value


def shape(value: Value) -> tuple[int, ...]:
    """Rows and columns. A cell array counts as a column, as Dynare's lists of names are."""
    if isinstance(value, str | list):
        return (1, len(value)) if isinstance(value, str) else (len(value), 1)
    return value.shape if isinstance(value, np.ndarray) else (1, 1)


def is_true(value: Value) -> bool:
    """The truth of a condition."""
    if np.isnan(numeric(value)).any():
        raise OutsideSubsetError("a condition that is NaN")
    return bool(value.size and value.all())


def operate(sign: str, left: Value, right: Value) -> Value:
    """A binary operator."""
    if sign in ("==", "~=", "!=") and isinstance(left, str) and isinstance(right, str):
        left, right = (np.array([[ord(letter) for letter in side]]) for side in (left, right))
    a, b = numeric(left), numeric(right)
    if sign == "\\" or (sign == "*" and a.size != 1 and b.size != 1):
        require_size(len(a), b.shape[1])
        return a @ b if sign == "*" else np.linalg.solve(a, b)
    if (sign in ("/", "^") and b.size != 1) or (sign == "^" and a.size != 1):
        raise OutsideSubsetError(f"'{sign}' of matrices")
    if a.size > 1 and b.size > 1:
        require_size(*np.broadcast_shapes(a.shape, b.shape))
    return _ELEMENTWISE[sign](a, b)


def span(first: float, step: float, last: float) -> Value:
    """The row `first:step:last`, whose end allows for rounding."""
    count = max(np.floor((last - first) / step + 1e-10) + 1, 0) if step else 0
    if math.isnan(count):
        raise OutsideSubsetError("a range with NaN")
    require_size(count)
    return first + step * np.arange(count)[None]


def joined(parts: Sequence[Value], axis: int) -> Value:
    """Values side by side (axis 1), or beneath one another."""
    require_size(sum(math.prod(shape(part)) for part in parts))
    kept = [part for part in parts if not isinstance(part, np.ndarray) or part.size]
    if len(kept) < 2:
        return kept[0] if kept else np.zeros((0, 0))
    if any(isinstance(part, list) for part in kept):
        return [item for part in kept for item in (part if isinstance(part, list) else [part])]
    if axis and isinstance(kept[0], str):
        return "".join(map(text, kept))
    logical = all(numeric(part) is not part and part.dtype == bool for part in kept)
    return np.concatenate(kept, axis).astype(bool if logical else float)


def subscript(value: Value, kind: str, indices: Sequence[Value]) -> Value:
    """`value.field`, `value{...}` or `value(...)`."""
    if kind == ".":
        if not isinstance(value, dict) or text(indices[0]) not in value:
            raise OutsideSubsetError(f"the field '{text(indices[0])[:40]}'")
        found = value[indices[0]]
        return found.compute() if isinstance(found, Deferred) else found
    if isinstance(value, list):
        items = [value[place] for place in _cell_places(indices, len(value))]
        if kind == "(":
            return items
        (item,) = items
        return item
    if kind == "{":
        raise OutsideSubsetError("braces after what is no cell array")
    if isinstance(value, str):
        (index,) = indices
        return "".join(value[place] for place in _places(index, len(value)))
    return _elements(value, indices)


def replaced(value: Value, kind: str, indices: Sequence[Value], new: Value) -> Value:
    """A copy of a value, or of None, with a part set. Matrices and cell arrays grow as needed."""
    if kind == ".":
        return (dict(value) if value is not None else {}) | {text(indices[0]): new}
    if kind == "{":
        items = list(value) if value is not None else []
        (place,) = _cell_places(indices, len(items))
        items += [np.zeros((0, 0))] * (place + 1 - len(items))
        items[place] = new
        return items
    old, new = np.zeros((0, 0)) if value is None else numeric(value), numeric(new)
    if len(indices) == 1:
        places = _places(indices[0], old.size)
        size = max(old.size, places.max(initial=-1) + 1)
        flat = np.append(old.ravel("F"), np.zeros(size - old.size))
        flat[places] = new.ravel("F")
        if size == old.size or min(old.shape) > 1:
            return flat.reshape(old.shape, order="F")
        return flat[:, None] if len(old) > 1 else flat[None]
    rows, columns = (_places(i, n) for i, n in zip(indices, old.shape, strict=True))
    sides = np.maximum(old.shape, [rows.max(initial=-1) + 1, columns.max(initial=-1) + 1])
    require_size(*sides)
    require_size(len(rows), len(columns))
    grown = np.zeros(sides)
    grown[: len(old), : old.shape[1]] = old
    grown[np.ix_(rows, columns)] = new if new.size == 1 else new.reshape(len(rows), len(columns))
    return grown


def _elements(value: Value, indices: Sequence[Value]) -> Value:
    numeric(value)
    if len(indices) != 1:
        rows, columns = (_places(i, n) for i, n in zip(indices, value.shape, strict=True))
        require_size(len(rows), len(columns))
        return value[np.ix_(rows, columns)]
    (index,) = indices
    found = value.ravel("F")[_places(index, value.size)]
    if isinstance(index, str):
        return found[:, None]
    if index.dtype == bool or (value.size > 1 and 1 in value.shape and 1 in index.shape):
        return found[None] if len(value) == 1 else found[:, None]
    return found.reshape(index.shape, order="F")


def _cell_places(indices: Sequence[Value], length: int) -> Integers:
    """Cell arrays have one dimension, so all indices but one must be 1 or `:`."""
    first, *others = sorted(indices, key=lambda i: isinstance(i, str) or bool((i == 1).all()))
    if any(_places(other, 1).any() for other in others):
        raise OutsideSubsetError("a cell array with two dimensions")
    return _places(first, length)


def _places(index: Value, length: int) -> Integers:
    if isinstance(index, str) and index == ":":
        return np.arange(length)
    flat = numeric(index).ravel("F")
    if index.dtype == bool:
        return np.flatnonzero(flat)
    if not ((flat >= 1) & (flat % 1 == 0)).all():
        raise OutsideSubsetError("an index that is no positive whole number")
    require_size(flat.max(initial=0))
    return flat.astype(np.int64) - 1
