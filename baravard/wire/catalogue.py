"""How a model describes itself."""

from typing import Any, Literal

from baravard.wire.base import Reply


class Role(Reply):
    """A table that a model reads."""

    description: str
    required: bool = True
    columns: dict[str, Literal["label", "number"]] = {}
    """Columns that the table must have under these very names."""
    takes: Literal["table", "result"] = "table"
    """A role that takes a whole result is given as `{"result": id}`, with no table."""


class TableInfo(Reply):
    """A table that a model may return. A result holds those of its columns that apply."""

    title: str
    keys: dict[str, str]
    """The columns that identify a row, each with its meaning."""
    columns: dict[str, str]
    """The other columns, each with its meaning."""
    further_columns: str | None = None
    """What the columns are that take their names from the data, if it has such."""


class ModelSummary(Reply):
    """A line of the catalogue."""

    name: str
    title: str
    family: str


class ModelDescription(ModelSummary):
    """What a report says of the method."""

    description: str
    conventions: list[str]
    """Choices that affect the numbers, and where other programs choose otherwise."""
    references: list[str]


class ModelInfo(ModelDescription):
    """All that the catalogue says of a model."""

    roles: dict[str, Role]
    other_roles: Role | None = None
    """What any further role is, if the model takes roles under names of your own."""
    spec_schema: dict[str, Any]
    summary: dict[str, str]
    tables: dict[str, TableInfo]
    warnings: dict[str, str]
    example: dict[str, Any]
    """A job request that runs as it stands."""
