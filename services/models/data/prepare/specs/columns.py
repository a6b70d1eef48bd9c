"""Operations that add, remove or rename columns, and leave the rows as they are."""

from dataclasses import replace
from typing import Literal, Self

from pydantic import Field, model_validator

from schemas.base import Cell
from schemas.datasets import NUMERIC_TYPES
from schemas.errors import InputError, pointer_to
from schemas.names import fold
from schemas.specs.fields import Column, distinct
from schemas.terms import parse_term
from services.models.data.prepare.header import Header
from services.models.data.prepare.specs.base import (
    MOST_NAMES,
    LabelTerm,
    NewName,
    Operation,
    SomeColumns,
)


class Derive(Operation):
    """Adds or replaces columns, in order, so that each may use those before it."""

    op: Literal["derive"]
    columns: dict[NewName, LabelTerm] = Field(min_length=1, max_length=2_000)
    """Name to term. Quoted text is a label, also as a branch of `if` or `coalesce`."""

    def follow(self, header: Header) -> Header:
        """With the new columns."""
        for name, term in self.columns.items():
            kind = header.term_type(parse_term(term), pointer_to("columns", name))
            header = header.adding(name, kind)
        return header


class Keep(Operation):
    """Keeps only some columns."""

    op: Literal["keep"]
    columns: SomeColumns
    """In the order wanted."""

    def follow(self, header: Header) -> Header:
        """Only those named."""
        return header.only(header.select(self.columns, "/columns").items(), "/columns")


class Drop(Operation):
    """Removes columns."""

    op: Literal["drop"]
    columns: SomeColumns
    """At least one other must remain."""

    def follow(self, header: Header) -> Header:
        """All but those named."""
        dropped = header.select(self.columns, "/columns")
        left = {name: kind for name, kind in header.types.items() if name not in dropped}
        if not left and not header.unseen:
            raise InputError.at("/columns", "No column would be left.")
        return replace(header, types=left)


class Rename(Operation):
    """Renames columns, all at once, so that two can swap their names."""

    op: Literal["rename"]
    columns: dict[Column, NewName] = Field(min_length=1, max_length=MOST_NAMES)
    """Old name to new."""

    def follow(self, header: Header) -> Header:
        """The same columns in the same order."""
        types = {**header.types, **header.select(self.columns, "/columns")}
        names = {header.own(old): new for old, new in self.columns.items()}
        renamed = header.only(((names.get(n, n), kind) for n, kind in types.items()), "/columns")
        return replace(renamed, unseen=header.unseen)


class Recode(Operation):
    """Replaces some of a column's values. Those not listed stay."""

    op: Literal["recode"]
    column: Column
    """The column to read."""
    values: dict[str, Cell] = Field(min_length=1, max_length=MOST_NAMES)
    """Old label to new value; null makes it missing. The column is text if any value is text."""
    into: NewName | None = None
    """Default: the column itself."""

    @model_validator(mode="after")
    def _check_values(self) -> Self:
        distinct([fold(label) for label in self.values])
        return self

    def follow(self, header: Header) -> Header:
        """Numbers stay numbers; otherwise the type depends on which labels the data have."""
        is_numeric = header.kind(self.column, "/column") in NUMERIC_TYPES
        has_text = any(isinstance(value, str) for value in self.values.values())
        kind: Literal["number", "digits"] = "number" if is_numeric and not has_text else "digits"
        return header.adding(self.into or self.column, kind)


class Substring(Operation):
    """Takes some characters of a label, such as the two digits of an item's code for its group."""

    op: Literal["substring"]
    column: Column
    """The column to read."""
    start: int = Field(1, ge=1, le=10_000)
    """The first character taken, counting from 1."""
    length: int = Field(ge=1, le=10_000)
    """How many are taken."""
    into: NewName | None = None
    """Default: the column itself."""

    def follow(self, header: Header) -> Header:
        """With a column of text."""
        header.kind(self.column, "/column")
        return header.adding(self.into or self.column, "digits")
