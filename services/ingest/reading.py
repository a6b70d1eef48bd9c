"""One act of reading: what the caller settled, and what had to be assumed."""

from dataclasses import dataclass, field
from typing import TypeAlias

import pyarrow as pa

from schemas.base import Notice
from schemas.errors import InputError
from schemas.limits import Limits
from schemas.uploads import ReadingReport, ReadOptions

# Arrow's arrays have no types that mypy can see; these names say what one holds.
Texts: TypeAlias = pa.ChunkedArray
Values: TypeAlias = pa.ChunkedArray


@dataclass
class Reading:
    """Passed through every step, each of which adds to the report."""

    limits: Limits
    options: ReadOptions = field(default_factory=ReadOptions)
    report: ReadingReport = field(default_factory=ReadingReport)
    warnings: list[Notice] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """The file's own text about its data, which may declare a code for missing values."""
    labels: dict[str, str] = field(default_factory=dict)
    """What the file calls its columns in words, by their names."""

    def warn(self, code: str, detail: str) -> None:
        """Say what the caller should check. A wide table's hundredth like warning helps nobody."""
        same = [warning.detail for warning in self.warnings if warning.code == code]
        if detail not in same and len(same) < 10:
            self.warnings.append(Notice(code=code, detail=detail))

    def require_size(self, rows: int, columns: int) -> None:
        """Refuse a table that is past a limit."""
        self.limits.require("max_rows", rows, "rows")
        self.limits.require("max_columns", columns, "columns")
        self.limits.require("max_cells", rows * columns, "cells")


@dataclass
class RawTable:
    """Named columns whose text has yet to be read as numbers or dates."""

    names: list[str]
    columns: list[Values]


def unreadable(detail: str) -> InputError:
    """The error for a file that holds no table that can be read."""
    return InputError(detail, code="unreadable_file")


def ambiguous(detail: str) -> InputError:
    """The error for a file that can be read in two ways. It names the option that settles it."""
    return InputError(detail, code="ambiguous_file")
