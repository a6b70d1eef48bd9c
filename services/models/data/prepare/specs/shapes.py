"""Operations that change what a row stands for."""

import re
from dataclasses import replace
from typing import Literal, Self

from pydantic import Field, model_validator

from schemas.base import Contract
from schemas.datasets import NUMERIC_TYPES, ColumnType, TermType
from schemas.errors import InputError, pointer_to
from schemas.names import fold, quoted
from schemas.periods import parse_period
from schemas.specs.fields import Column, Term
from schemas.specs.idle import refuse_changes
from schemas.terms import Name, Node, parse_term
from services.models.data.prepare.header import Header, common_type
from services.models.data.prepare.specs.base import ColumnList, NewName, Operation, SomeColumns

WEIGHTED = ("sum", "mean", "median", "std_dev")


class Statistic(Contract):
    """One figure for each group, over the values that are present."""

    function: Literal["sum", "mean", "median", "min", "max", "std_dev", "count", "first", "last"]
    """`first` and `last` go by `time` if there is one, else by the order of the rows."""
    term: Term | None = None
    """What is summarized. `count` needs none, and then counts rows."""

    @model_validator(mode="after")
    def _require_term(self) -> Self:
        if self.term is None and self.function != "count":
            raise ValueError(f"The function '{self.function}' needs a `term`")
        return self

    @property
    def tree(self) -> Node:
        """The parsed term."""
        return parse_term(self.term or "1")

    def takes_as_it_is(self, header: Header, pointer: str = "") -> bool:
        """Whether the term is a column whose values are picked or counted, whatever their type."""
        if not isinstance(tree := self.tree, Name) or self.function in WEIGHTED:
            return False
        is_text = header.kind(tree.column, pointer) in ("text", "digits")
        return not (is_text and self.function in ("min", "max"))


class Aggregate(Operation):
    """Gives one row for each group, in the order of the groups' labels."""

    op: Literal["aggregate"]
    by: ColumnList = Field(default_factory=list)
    """The columns that make a group. Without any, and without `frequency`, all rows are one."""
    columns: dict[NewName, Statistic] = Field(min_length=1, max_length=2_000)
    """Each new column's name, with its statistic."""
    weight: Term | None = None
    """Weights `sum`, `mean`, `median` and `std_dev`. Rows whose weight is 0 or missing go."""
    frequency: Literal["year", "half", "quarter", "month", "week"] | None = None
    """Also group by `time`, coarsened in its own calendar."""
    keep_incomplete: bool = False
    """Keep a quarter, half or year that lacks a month or a quarter."""

    @model_validator(mode="after")
    def _refuse_idle_options(self) -> Self:
        if self.frequency in (None, "month", "week"):
            refuse_changes(self, "unless `frequency` is quarter, half or year", "keep_incomplete")
        return self

    def follow(self, header: Header) -> Header:
        """The groups' columns, the time, and the statistics."""
        keys = header.select(self.by, "/by")
        if self.frequency:
            if header.time is None:
                raise InputError.at("/frequency", "`frequency` needs `time` in the spec.")
            header.kind(header.time, "/frequency")
            keys[header.own(header.time)] = "integer" if self.frequency == "year" else "digits"
        if self.weight:
            header.check_number(self.weight, "/weight")
        figures: dict[str, TermType] = {}
        for name, statistic in self.columns.items():
            pointer, kind = pointer_to("columns", name, "term"), None
            if statistic.takes_as_it_is(header, pointer):
                kind = header.term_type(statistic.tree, pointer)
            else:
                header.check_number(statistic.tree, pointer)
            if statistic.function in ("first", "last"):
                replace(header, entity=()).require_index(pointer)
            figures[name] = kind if kind and statistic.function != "count" else "number"
        return header.only([*keys.items(), *figures.items()], "/columns")


class Long(Operation):
    """Turns columns into rows: each row becomes one for each of those columns."""

    op: Literal["long"]
    columns: SomeColumns | None = None
    """The columns that become rows. The others are repeated."""
    by: ColumnList | None = None
    """Instead of `columns`: those that are repeated, so that all others become rows."""
    name: NewName = "name"
    """The new column for the old names. Years become numbers, and periods periods."""
    value: NewName = "value"
    """The new column for the values."""
    prefix: str = Field("", max_length=200)
    """Taken off the front of the old names, as `y` is off `y1990`."""

    @model_validator(mode="after")
    def _require_one_list(self) -> Self:
        if (self.columns is None) == (self.by is None):
            raise ValueError("Give either `columns` or `by`")
        return self

    def gathered(self, header: Header) -> dict[str, TermType]:
        """The columns that become rows."""
        if self.columns:
            return header.select(self.columns, "/columns")
        repeated = header.select(self.by or [], "/by")
        return {name: kind for name, kind in header.types.items() if name not in repeated}

    def labels(self, header: Header) -> tuple[list[int] | list[str], ColumnType]:
        """The values of the column `name`, and their type."""
        names = [name.removeprefix(self.prefix) for name in self.gathered(header)]
        if all(re.fullmatch(r"0|-?[1-9][0-9]{0,14}", fold(name)) for name in names):
            return [int(fold(name)) for name in names], "integer"
        periods = [
            period for name in names if not name.isdecimal() and (period := parse_period(name))
        ]
        if len(periods) == len(names) and len({period.frequency for period in periods}) == 1:
            return [p.label for p in periods], "date" if periods[0].frequency == "day" else "period"
        return names, "text"

    def follow(self, header: Header) -> Header:
        """The repeated columns, then `name` and `value`."""
        gathered = self.gathered(header)
        if self.by is not None and header.unseen:
            repeated = list(header.select(self.by, "/by").items())
            return header.only([*repeated, (self.name, "digits"), (self.value, "digits")], "/name")
        if not gathered:
            raise InputError.at("/by", "`by` names every column, so none is left to become rows.")
        repeated = [(name, kind) for name, kind in header.types.items() if name not in gathered]
        label_type = self.labels(header)[1]
        new: list[tuple[str, TermType]] = [
            (self.name, "digits" if label_type == "text" else label_type),
            (self.value, common_type(gathered.values())),
        ]
        return replace(header.only([*repeated, *new], "/name"), unseen=header.unseen)


class Wide(Operation):
    """Turns rows into columns, one for each label of `name`. A cell that repeats is refused."""

    op: Literal["wide"]
    by: ColumnList
    """The columns that make a row. Any others go."""
    name: Column
    """The column whose labels become names, in sorted order."""
    value: Column
    """The column that fills the cells."""
    fill: int | float | str | None = None
    """For the cells that no row gives. A row whose value is missing leaves its cell missing."""
    prefix: str = Field("", max_length=200)
    """Put before each label, so that 1990 can become `y1990`."""

    def follow(self, header: Header) -> Header:
        """`by`, and columns whose names only the data can show."""
        keys = header.select(self.by, "/by")
        kind = header.kind(self.value, "/value")
        header.kind(self.name, "/name")
        if header.own(self.name) in keys:
            raise InputError.at("/name", f"{quoted(self.name)} cannot be both `name` and in `by`.")
        suits = kind == "digits" or isinstance(self.fill, str) != (kind in NUMERIC_TYPES)
        if self.fill is not None and not suits:
            detail = f"`fill` does not suit the column {quoted(self.value)}, of {kind} values."
            raise InputError.at("/fill", detail)
        return replace(header, types=keys, unseen=kind)
