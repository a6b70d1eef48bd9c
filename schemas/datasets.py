"""Datasets: named tables with immutable versions."""

from typing import Annotated

from pydantic import Field

from baravard.wire.datasets import ColumnInfo as ColumnInfo
from baravard.wire.datasets import ColumnType as ColumnType
from baravard.wire.datasets import DatasetVersion as DatasetVersion
from baravard.wire.datasets import RowChanges as RowChanges
from baravard.wire.datasets import Shape as Shape
from baravard.wire.datasets import TermType as TermType
from schemas.base import Cell, Contract, Page

NUMERIC_TYPES = ("integer", "number", "boolean")

DATASET_NAME = r"^\w[\w.\-]*$"
DatasetName = Annotated[str, Field(pattern=DATASET_NAME, max_length=128)]


class ResultTable(Contract):
    """A table of a stored result."""

    result: str = Field(max_length=200)
    table: str = Field(max_length=200)


class RowPage(Page[dict[str, Cell]]):
    """A stretch of a dataset's rows."""
