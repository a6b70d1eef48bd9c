"""The spec of `data.prepare`."""

from collections.abc import Mapping
from typing import Annotated, Any, get_args

from pydantic import BeforeValidator, Field

from schemas.datasets import TermType
from schemas.errors import InputError
from schemas.names import unknown
from schemas.specs.base import Shapes, Spec
from schemas.specs.fields import Column, ColumnSet, columns_of
from services.models.data.prepare.header import Header
from services.models.data.prepare.specs.columns import Derive, Drop, Keep, Recode, Rename, Substring
from services.models.data.prepare.specs.rows import Distinct, Sort, Where
from services.models.data.prepare.specs.series import (
    ChangeCalendar,
    Fill,
    Index,
    MakePeriod,
    Splice,
)
from services.models.data.prepare.specs.shapes import Aggregate, Long, Wide
from services.models.data.prepare.specs.tables import Join, Stack

AnyOperation = (
    (Where | Sort | Distinct)
    | (Derive | Keep | Drop | Rename | Recode | Substring)
    | (Join | Stack | Aggregate | Long | Wide)
    | (Index | Fill | Splice | ChangeCalendar | MakePeriod)
)
OPS = [get_args(kind.model_fields["op"].annotation)[0] for kind in get_args(AnyOperation)]


def _known_op(given: Any) -> Any:
    if isinstance(given, dict) and "op" in given and given["op"] not in OPS:
        raise ValueError(unknown("op", given["op"], OPS))
    return given


class PrepareSpec(Spec):
    """Operations that turn raw tables into the one that a model needs."""

    entity: ColumnSet | None = None
    """For `fill`, `splice` and terms along time. It need only exist once one of them is reached."""
    time: Column | None = None
    """For the same, and for `frequency`, `first` and `last`."""
    operations: list[
        Annotated[AnyOperation, Field(discriminator="op"), BeforeValidator(_known_op)]
    ] = Field(max_length=500)
    """Applied in order to the role `main`."""

    def header(self, roles: Mapping[str, Mapping[str, TermType]]) -> Header:
        """The columns before the first operation."""
        return Header(roles["main"], roles, tuple(columns_of(self.entity)), self.time)

    @property
    def roles_read(self) -> set[str]:
        """The roles whose rows can reach the result."""
        joined = [op.role for op in self.operations if isinstance(op, Join)]
        stacked = [role for op in self.operations if isinstance(op, Stack) for role in op.roles]
        return {"main", *joined, *stacked}

    def check_columns(self, shapes: Shapes) -> None:
        """Follow the columns through the operations, as far as they can be known."""
        header = self.header({role: shape.term_types for role, shape in shapes.items()})
        for position, operation in enumerate(self.operations):
            try:
                header = operation.follow(header)
            except InputError as error:
                pointer = f"/spec/operations/{position}{error.errors[0].pointer}"
                detail = in_operation(position + 1, operation.op, error.detail)
                raise InputError.at(pointer, detail, error.code) from None

    def terms_on_data(self) -> list[str]:
        """None: each is evaluated on the table as its operation finds it, and is checked there."""
        return []


def in_operation(number: int, op: str, detail: str) -> str:
    """An error's text, with the operation in which it arose."""
    return f"Operation {number} ({op}): {detail}"
