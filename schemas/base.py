"""The two bases of every contract: strict for what comes in, tolerant for what goes out."""

from typing import Any, Generic, TypeVar

from pydantic import BaseModel, ConfigDict, model_validator
from pydantic_core import PydanticCustomError

from baravard.wire.base import Cell as Cell
from baravard.wire.base import Notice as Notice
from baravard.wire.base import Reply as Reply
from schemas.names import unknown

Item = TypeVar("Item")


class Contract(BaseModel):
    """Something a caller sends. Unknown fields and numbers that are not finite are refused."""

    model_config = ConfigDict(
        extra="forbid",
        allow_inf_nan=False,
        validate_default=True,
        serialize_by_alias=True,
        use_attribute_docstrings=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _suggest_fields(cls, given: Any) -> Any:
        if isinstance(given, dict):
            known = [field.alias or name for name, field in cls.model_fields.items()]
            for name in given:
                if name not in known:
                    context = {"message": unknown("field", name, known), "field": name}
                    raise PydanticCustomError("unknown_field", "{message}", context)
        return given


class Page(Reply, Generic[Item]):
    """A stretch of a list."""

    items: list[Item]
    next_cursor: str | None = None
    """Pass as `cursor` to read on; null at the end."""
