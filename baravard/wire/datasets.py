"""A dataset's version."""

from datetime import datetime
from typing import Literal

from pydantic import Field

from baravard.wire.base import Cell, Notice, Reply
from baravard.wire.uploads import ReadingReport

ColumnType = Literal["integer", "number", "boolean", "text", "date", "period"]
TermType = ColumnType | Literal["digits"]
"""A column as terms see it. `digits` is text, such as `0042`, that may also be read as numbers."""


class ColumnInfo(Reply):
    """A column's name and what it holds."""

    name: str
    type: ColumnType
    label: str | None = Field(None, exclude_if=lambda label: label is None)
    """What the file calls it in words, as Stata and SPSS files do."""
    holds_numbers: bool = Field(False, exclude_if=lambda holds: not holds)
    """Whether it is text whose cells are all numbers, such as `0042`. Terms may compute with it."""


class Shape(Reply):
    """What can be known of a table without opening it."""

    n_rows: int
    columns: list[ColumnInfo]

    @property
    def types(self) -> dict[str, ColumnType]:
        """Each column's type, by name."""
        return {column.name: column.type for column in self.columns}

    @property
    def term_types(self) -> dict[str, TermType]:
        """The same, telling apart the text that terms may compute with."""
        return {c.name: "digits" if c.holds_numbers else c.type for c in self.columns}

    @property
    def labels(self) -> dict[str, str]:
        """The label of each column that has one."""
        return {column.name: column.label for column in self.columns if column.label}


class RowChanges(Reply):
    """How a version differs from the one before. The lists give keys, the first 1,000 of each."""

    key: list[str]
    n_added: int
    n_revised: int
    n_removed: int
    added: list[dict[str, Cell]]
    revised: list[dict[str, Cell]]
    removed: list[dict[str, Cell]]


class DatasetVersion(Shape):
    """One version of a dataset."""

    name: str
    version: int
    sha256: str
    """Of the table's names, types and values, whatever file they came in."""
    reading: ReadingReport
    warnings: list[Notice]
    changes: RowChanges | None = None
    """Given for appended rows, and for a whole table that came with a `key`."""
    created_at: datetime
