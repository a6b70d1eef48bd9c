"""The kinds of field that specs are made of.

Declaring a field as `Term` or `Column` is all it takes to have it checked against the data when
a job is submitted, wherever in the spec it stands.
"""

from collections import Counter
from collections.abc import Hashable
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo, WithJsonSchema
from pydantic_core import PydanticCustomError

from schemas.limits import Limits
from schemas.names import listing, quoted
from schemas.periods import parse_period
from schemas.terms import (
    Node,
    TermError,
    Text,
    depth,
    label_tests,
    numeric_parts,
    outcomes,
    parse_term,
)

Item = TypeVar("Item")
Key = TypeVar("Key", bound=Hashable)


class TermText(str):
    """A term that has been parsed without error."""

    __slots__ = ()


class ColumnName(str):
    """A name that must be a column of the data."""

    __slots__ = ()


def _require(info: ValidationInfo, limit: str, amount: int, what: str) -> None:
    # A stored spec is read again without limits: it was accepted under those of its day.
    if isinstance(info.context, Limits) and (excess := info.context.excess(limit, amount, what)):
        raise PydanticCustomError("limit_exceeded", "{message}", {"message": excess})


def within(limit: str, what: str) -> AfterValidator:
    """Hold a count to one of the operator's `Limits`."""

    def check(amount: int, info: ValidationInfo) -> int:
        _require(info, limit, amount, what)
        return amount

    return AfterValidator(check)


def check_syntax(text: str, info: ValidationInfo, *, gives_labels: bool = False) -> None:
    """Refuse a field that is no term. One that `gives_labels` may have quoted text as its value."""
    _require(info, "max_term_length", len(text), "characters in a term")
    try:
        tree = parse_term(text)
        _check_quoted_text(tree, gives_labels)
    except TermError as error:
        raise PydanticCustomError("invalid_term", "{message}", {"message": str(error)}) from None
    _require(info, "max_term_depth", depth(tree), "levels in a term")


def _check_quoted_text(tree: Node, gives_labels: bool) -> None:
    computed = sum(isinstance(part, Text) for part in numeric_parts(tree))
    given = sum(isinstance(part, Text) for part in outcomes(tree)) if gives_labels else 0
    if computed > given:
        raise TermError("Quoted text can only be compared with a column, as in region == 'Fars'.")
    for test in label_tests(tree):
        if test.is_ordered and not parse_period(test.label):
            raise TermError(
                f"{quoted(test.label)} is no period or date, such as 2020Q1 or 1399-01-31, so it "
                "can only be compared with a column by == or !=."
            )


def _term(text: str, info: ValidationInfo) -> str:
    check_syntax(text, info)
    return TermText(text)


def distinct(items: list[Key]) -> list[Key]:
    """Refuse a list in which something stands twice."""
    if repeated := [item for item, count in Counter(items).items() if count > 1]:
        raise ValueError(f"{listing(repeated)} is given more than once")
    return items


def _as_list(given: Any) -> Any:
    return [given] if isinstance(given, str) else given


def _column(name: str) -> str:
    return ColumnName(name)


Term = Annotated[str, AfterValidator(_term), WithJsonSchema({"type": "string", "format": "term"})]
Column = Annotated[
    str,
    Field(min_length=1),
    AfterValidator(_column),
    WithJsonSchema({"type": "string", "format": "column", "minLength": 1}),
]
Terms = Annotated[list[Term], Field(max_length=2_000), AfterValidator(distinct)]
Columns = Annotated[list[Column], Field(max_length=2_000), AfterValidator(distinct)]

# One column, or several that stand for their interaction.
ColumnSet = Column | Annotated[Columns, Field(min_length=1, max_length=10)]
ColumnSets = Annotated[
    list[ColumnSet], BeforeValidator(_as_list, json_schema_input_type=list[ColumnSet] | str)
]

Confidence = Annotated[float, Field(gt=0, lt=1, description="The coverage of intervals.")]
Significance = Annotated[float, Field(gt=0, lt=1, description="The level at which tests decide.")]
Draws = Annotated[int, Field(ge=0), within("max_draws", "draws")]
Horizon = Annotated[int, Field(ge=0), within("max_horizon", "periods")]
Lags = Annotated[int, Field(ge=0, le=1_000)]


def columns_of(column_set: str | list[str] | None) -> list[str]:
    """The columns of a `ColumnSet`; none if it was not given."""
    return [column_set] if isinstance(column_set, str) else list(column_set or [])


def set_name(column_set: str | list[str]) -> str:
    """A `ColumnSet` as results name it."""
    return ":".join(columns_of(column_set))
