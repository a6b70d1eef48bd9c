"""Fields that name rows, columns or accounts of a matrix."""

from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, StringConstraints

from schemas.specs.fields import distinct


def _as_text(given: Any) -> Any:
    return str(given) if type(given) is int else given


def _as_list(given: Any) -> Any:
    return [given] if isinstance(given, str | int) else given


Label = Annotated[
    str,
    StringConstraints(strip_whitespace=True, min_length=1, max_length=1_000),
    BeforeValidator(_as_text, json_schema_input_type=str | int),
]
LabelList = Annotated[
    list[Label],
    Field(max_length=20_000),
    AfterValidator(distinct),
    BeforeValidator(_as_list, json_schema_input_type=list[str | int] | str | int),
]
