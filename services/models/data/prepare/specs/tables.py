"""Operations that bring in other tables."""

from dataclasses import replace
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from schemas.errors import InputError
from schemas.names import listing, quoted
from schemas.specs.fields import Column, distinct
from services.models.data.prepare.header import Header, common_type, require_distinct
from services.models.data.prepare.specs.base import MOST_NAMES, ColumnList, NewName, Operation

_Keys = Annotated[list[Column], Field(min_length=1, max_length=20), AfterValidator(distinct)]
_KeyPairs = Annotated[dict[Column, Column], Field(min_length=1, max_length=20)]
_Renamed = Annotated[dict[Column, NewName], Field(max_length=MOST_NAMES)]


class Join(Operation):
    """Adds the columns of another table, matching rows by their keys."""

    op: Literal["join"]
    role: str
    """The right table. The left one is the table so far."""
    on: _Keys | _KeyPairs
    """The key's columns, or each left name to the right name."""
    how: Literal["left", "inner", "outer"] = "left"
    """Which rows with no partner stay: those on the left, none, or all."""
    many: bool = False
    """Allow a key to repeat on the right, so that a left row is repeated for each partner."""
    columns: ColumnList | _Renamed | None = None
    """The right columns to take, or each one's name to a new name. Default: all but the key."""

    @property
    def pairs(self) -> dict[str, str]:
        """Each left column of the key, with the right one."""
        return self.on if isinstance(self.on, dict) else {name: name for name in self.on}

    def taken(self, right: Header) -> dict[str, str]:
        """Each right column that is added, with its name in the result."""
        if isinstance(self.columns, dict):
            return {right.own(old): new for old, new in self.columns.items()}
        keys = {right.own(name) for name in self.pairs.values()}
        names = map(right.own, right.types if self.columns is None else self.columns)
        return {name: name for name in names if name not in keys}

    def follow(self, header: Header) -> Header:
        """The left columns, then the right ones."""
        right = header.role(self.role, "/role")
        left_keys = header.select(self.pairs, "/on")
        try:
            right_keys = [right.kind(name, "/on") for name in self.pairs.values()]
            right.select(self.columns or [], "/columns")
        except InputError as error:
            detail = f"In the role {quoted(self.role)}: {error.detail}"
            raise InputError.at(error.errors[0].pointer, detail, error.code) from None
        taken = self.taken(right)
        require_distinct(taken.values(), "/columns")
        if both := [name for name in taken.values() if header.own(name) in header.types]:
            detail = (
                f"Both the table and the role {quoted(self.role)} have {listing(both)}. Add it to "
                "`on`, leave it out or rename it in the join's `columns`, or drop it first."
            )
            raise InputError.at("/role", detail, "duplicate_columns")
        types = {**header.types, **{new: right.types[old] for old, new in taken.items()}}
        if self.how == "outer":
            for (name, kind), other in zip(left_keys.items(), right_keys, strict=True):
                types[name] = common_type([kind, other])
        return replace(header, types=types)


class Stack(Operation):
    """Puts the rows of other tables beneath, by column name. A column that one lacks is missing."""

    op: Literal["stack"]
    roles: Annotated[list[str], Field(min_length=1, max_length=1_000), AfterValidator(distinct)]
    """In order."""
    source: NewName | None = None
    """A new column for each row's role; `main` for the rows so far."""

    def follow(self, header: Header) -> Header:
        """Every column that any of the tables has."""
        for role in self.roles:
            types = dict(header.types)
            for name, kind in header.role(role, "/roles").types.items():
                own = header.own(name)
                types[own] = common_type([types.get(own, kind), kind])
            header = replace(header, types=types)
        if self.source is None:
            return header
        if header.own(self.source) in header.types:
            detail = f"The table already has a column {quoted(self.source)}. Name another."
            raise InputError.at("/source", detail, "duplicate_columns")
        return header.adding(self.source, "digits")
