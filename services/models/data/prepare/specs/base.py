"""What all operations share."""

from abc import abstractmethod
from typing import Annotated

from pydantic import AfterValidator, Field, ValidationInfo, WithJsonSchema

from schemas.base import Contract
from schemas.specs.fields import Column, check_syntax, distinct
from services.models.data.prepare.header import Header

MOST_NAMES = 20_000


def _label_term(text: str, info: ValidationInfo) -> str:
    check_syntax(text, info, gives_labels=True)
    return text


LabelTerm = Annotated[
    str, AfterValidator(_label_term), WithJsonSchema({"type": "string", "format": "term"})
]
NewName = Annotated[str, Field(min_length=1, max_length=500)]
ColumnList = Annotated[list[Column], Field(max_length=MOST_NAMES), AfterValidator(distinct)]
SomeColumns = Annotated[ColumnList, Field(min_length=1)]


class Operation(Contract):
    """One step of a preparation."""

    op: str

    @abstractmethod
    def follow(self, header: Header) -> Header:
        """The columns after this operation. Refuses what those before it show to be wrong."""
