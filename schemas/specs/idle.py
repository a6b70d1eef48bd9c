"""Refusing an option where it would have no effect."""

from pydantic import BaseModel


def refuse_changes(spec: BaseModel, reason: str, *fields: str) -> None:
    """Refuse the first of these fields that differs from its default."""
    for name in fields:
        field = type(spec).model_fields[name]
        if getattr(spec, name) != field.default:
            raise ValueError(f"`{field.alias or name}` has no effect {reason}")
