"""Datasets: named tables with immutable versions."""

from datetime import datetime
from typing import Annotated, Literal

from pydantic import Field

from schemas.base import Notice, Reply

ColumnType = Literal["integer", "number", "boolean", "text", "date", "period"]
NUMERIC_TYPES = ("integer", "number", "boolean")

DATASET_NAME = r"^\w[\w.\-]*$"
DatasetName = Annotated[str, Field(pattern=DATASET_NAME, max_length=128)]


class ColumnInfo(Reply):
    """A column's name and what it holds."""

    name: str
    type: ColumnType


class Shape(Reply):
    """What can be known of a table without opening it."""

    n_rows: int
    columns: list[ColumnInfo]

    @property
    def types(self) -> dict[str, ColumnType]:
        """Each column's type, by name."""
        return {column.name: column.type for column in self.columns}


class DatasetVersion(Shape):
    """One version of a dataset."""

    name: str
    version: int
    sha256: str
    """Of the table's names, types and values, whatever file they came in."""
    warnings: list[Notice]
    created_at: datetime
