"""What the service asks of the process that opens a file, and what it gets back."""

import re
from dataclasses import dataclass, field
from typing import Any

_ABOUT_THE_DATA = re.compile(
    r"contents|metadata|read ?me|^(index|notes?|about|cover|sources?|info)$"
    "|فهرست|فراداده|توض[یي]ح|راهنما"
)


@dataclass(frozen=True)
class Task:
    """A file's format, the caller's options, and the limits."""

    kind: str
    encoding: str | None
    sheet: str | None
    most_memory: int
    most_bytes: int
    """Once unpacked."""
    most_rows: int
    most_cells: int


@dataclass
class Table:
    """Named columns of plain values, with what their file says about them."""

    names: list[str] = field(default_factory=list)
    columns: list[list[Any]] = field(default_factory=list)
    labels: dict[str, str] = field(default_factory=dict)
    description: str = ""
    assumed_encoding: str | None = None
    """The code page of its text, if the file did not say."""
    left_out: list[str] = field(default_factory=list)
    """Variables that cannot be a column."""

    def add(self, name: str, values: list[Any], label: str | None = None) -> None:
        """Add a column, with NaN as missing."""
        self.names.append(name)
        self.columns.append([None if value != value else value for value in values])
        if label:
            self.labels[name] = label

    def free_name(self, wanted: str) -> str:
        """A name for a column that the file does not name itself."""
        while wanted in self.names:
            wanted += "_"
        return wanted


class UnsuitableFileError(Exception):
    """A sound file that gives no table. The message is for the caller."""


def period_label(count: int, per_year: int) -> str:
    """The label of a period that is counted from the start of the year 0."""
    year, before = divmod(count, per_year)
    spelling = {2: "S{}", 4: "Q{}", 12: "-{:02}", 52: "-W{:02}"}[per_year]
    return f"{year:04}{spelling.format(before + 1)}"


def is_about_the_data(sheet_name: str) -> bool:
    """Whether a sheet's name says that it holds contents or notes."""
    return bool(_ABOUT_THE_DATA.search(" ".join(sheet_name.lower().split())))
