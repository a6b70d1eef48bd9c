"""The base of every reply."""

from pydantic import BaseModel, ConfigDict

Cell = bool | int | float | str | None


class Reply(BaseModel):
    """Something the service sends. A reader passes over fields that a later release added."""

    model_config = ConfigDict(from_attributes=True, use_attribute_docstrings=True)


class Notice(Reply):
    """A warning, or the error of a failed job."""

    code: str
    """Stable, for programs."""
    detail: str
    """The cause and the remedy, for people."""
