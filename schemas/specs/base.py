"""The base of every spec, and its check against the data that a job names."""

from collections.abc import Iterator, Mapping

from pydantic import BaseModel

from schemas.base import Contract
from schemas.datasets import NUMERIC_TYPES, ColumnType, Shape
from schemas.errors import InputError, pointer_to
from schemas.limits import Limits
from schemas.names import find_name, quoted, unknown
from schemas.specs.fields import ColumnName, TermText
from schemas.terms import Name, numeric_parts, parse_term, walk

Shapes = Mapping[str, Shape]


class Spec(Contract):
    """How a model is to be run. Validators fill in the defaults that depend on other fields."""

    def visible_columns(self, shapes: Shapes) -> dict[str, ColumnType]:
        """The columns that this spec's terms may name: by default those of the role `main`."""
        return shapes["main"].types if "main" in shapes else {}

    def check(self, shapes: Shapes, limits: Limits) -> None:
        """Refuse, at submission, what the tables' shapes already show to be wrong or too costly."""

    def check_columns(self, shapes: Shapes) -> None:
        """Refuse a column that the data lack, and text where a number is needed."""
        types = self.visible_columns(shapes)
        for pointer, text in _mentions(self, "/spec"):
            if isinstance(text, ColumnName):
                require_column(text, types, pointer)
                continue
            tree = parse_term(text)
            numbers = set(numeric_parts(tree))
            for node in walk(tree):
                if isinstance(node, Name):
                    require_column(node.column, types, pointer, numeric=node in numbers)


def require_column(
    name: str, types: Mapping[str, ColumnType], pointer: str, *, numeric: bool = False
) -> None:
    """Refuse the field at `pointer` unless `name` is a column, and a numeric one if need be."""
    found = name if name in types else find_name(name, types)
    if found is None:
        raise InputError.at(pointer, unknown("column", name, types), "unknown_column")
    if numeric and types[found] not in NUMERIC_TYPES:
        detail = (
            f"The column {quoted(name)} holds {types[found]} values but is used as a number. "
            "Correct the cells that are not numbers, or wrap it in C() for dummies."
        )
        raise InputError.at(pointer, detail, "not_numeric")


def _mentions(value: object, pointer: str) -> Iterator[tuple[str, str]]:
    """Every term and column name in a spec, with its JSON pointer."""
    if isinstance(value, TermText | ColumnName):
        yield pointer, value
    elif isinstance(value, BaseModel):
        yield from _mentions(dict(value), pointer)
    elif isinstance(value, dict):
        for key, item in value.items():
            yield from _mentions(key, pointer + pointer_to(key))
            yield from _mentions(item, pointer + pointer_to(key))
    elif isinstance(value, list | tuple):
        for position, item in enumerate(value):
            yield from _mentions(item, f"{pointer}/{position}")
