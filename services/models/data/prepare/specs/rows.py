"""Operations that select or order rows."""

from typing import Literal, Self

from pydantic import Field, model_validator

from schemas.names import listing
from schemas.specs.fields import Term
from services.models.data.prepare.header import Header
from services.models.data.prepare.specs.base import ColumnList, Operation, SomeColumns


class Where(Operation):
    """Keeps the rows in which a term is true."""

    op: Literal["where"]
    term: Term
    """A row goes if this is 0, missing or undefined."""

    def follow(self, header: Header) -> Header:
        """The columns stay."""
        header.check_number(self.term, "/term")
        return header


class Sort(Operation):
    """Orders the rows. Ties keep their order, and missing values come last."""

    op: Literal["sort"]
    columns: SomeColumns
    """The first decides, then the second, and so on."""
    descending: ColumnList = Field(default_factory=list)
    """Those of `columns` that run from the largest down."""

    @model_validator(mode="after")
    def _descend_among_columns(self) -> Self:
        if others := [name for name in self.descending if name not in self.columns]:
            raise ValueError(f"`descending` has {listing(others)}, which `columns` lacks")
        return self

    def follow(self, header: Header) -> Header:
        """The columns stay."""
        header.select(self.columns, "/columns")
        return header


class Distinct(Operation):
    """Drops duplicate rows."""

    op: Literal["distinct"]
    columns: SomeColumns | None = None
    """Rows are duplicates if they agree in these. Default: in all."""
    keep: Literal["first", "last"] = "first"
    """Which of the duplicates stays, in the order of the rows."""

    def follow(self, header: Header) -> Header:
        """The columns stay."""
        header.select(self.columns or [], "/columns")
        return header
