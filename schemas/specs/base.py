"""The base of every spec, and its check against the data that a job names."""

from collections.abc import Iterator, Mapping

from pydantic import BaseModel

from schemas.base import Contract
from schemas.datasets import NUMERIC_TYPES, ColumnType, Shape, TermType
from schemas.errors import InputError, pointer_to
from schemas.limits import Limits
from schemas.names import find_name, quoted, unknown
from schemas.specs.fields import ColumnName, TermText
from schemas.terms import (
    Name,
    Node,
    Operation,
    TermError,
    label_tests,
    numeric_parts,
    parse_term,
    walk,
)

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
        types: dict[str, TermType] = {**self.visible_columns(shapes)}
        for shape in shapes.values():
            for column in shape.columns:
                if column.holds_numbers and types.get(column.name) == "text":
                    types[column.name] = "digits"
        for pointer, text in _mentions(self, "/spec"):
            if isinstance(text, ColumnName):
                require_column(text, types, pointer)
            else:
                check_term(text, types, pointer)

    def terms_on_data(self) -> list[str]:
        """The terms that are evaluated on the job's tables as they came."""
        return [text for _, text in _mentions(self, "") if isinstance(text, TermText)]


def check_term(text: str, types: Mapping[str, TermType], pointer: str) -> None:
    """Refuse the term at `pointer` if it names an unknown column or misuses one of another type."""
    try:
        tree = parse_term(text)
    except TermError as error:
        raise InputError.at(pointer, str(error), "invalid_term") from None
    check_tree(tree, types, pointer)


def check_tree(tree: Node, types: Mapping[str, TermType], pointer: str) -> None:
    """`check_term` for a term that has been parsed."""
    numbers = set(numeric_parts(tree))
    kinds = {
        node.column: types[require_column(node.column, types, pointer, numeric=node in numbers)]
        for node in walk(tree)
        if isinstance(node, Name)
    }
    for node in walk(tree):
        match node:
            case Operation("==" | "!=", Name(left), Name(right)):
                is_numeric = kinds[left] in NUMERIC_TYPES or kinds[right] in NUMERIC_TYPES
                for column in (left, right):
                    require_column(column, types, pointer, numeric=is_numeric)
    as_time = [test.column for test in label_tests(tree) if test.is_ordered]
    for column in as_time:
        if kinds[column] in ("text", "boolean"):
            detail = (
                f"The column {quoted(column)} holds {kinds[column]} values, which have no order in "
                "time. Compare it by ==, != or `in`, or correct the cells that are not periods."
            )
            raise InputError.at(pointer, detail, "invalid_term")


def require_column(
    name: str, types: Mapping[str, TermType], pointer: str, *, numeric: bool = False
) -> str:
    """The column that `name` stands for. Refuses the field at `pointer` if there is none."""
    found = name if name in types else find_name(name, types)
    if found is None:
        raise InputError.at(pointer, unknown("column", name, types), "unknown_column")
    if numeric and types[found] not in (*NUMERIC_TYPES, "digits"):
        detail = (
            f"The column {quoted(name)} holds {types[found]} values but is used as a number. "
            "Correct the cells that are not numbers, or wrap it in C() for dummies."
        )
        raise InputError.at(pointer, detail, "not_numeric")
    return found


def _mentions(value: object, pointer: str) -> Iterator[tuple[str, str]]:
    """Every term and column name in a spec, with its JSON pointer."""
    if isinstance(value, TermText | ColumnName):
        yield pointer, value
    elif isinstance(value, BaseModel):
        yield from _mentions(dict(value), pointer)
    elif isinstance(value, dict):
        for key, item in value.items():
            if isinstance(key, TermText | ColumnName):
                yield pointer + pointer_to(key), key
            if item is not None and not isinstance(item, int | float):
                yield from _mentions(item, pointer + pointer_to(key))
    elif isinstance(value, list | tuple):
        for position, item in enumerate(value):
            yield from _mentions(item, f"{pointer}/{position}")
