"""What moved between two results of a model."""

from typing import Any

from baravard.wire.base import Cell, Notice, Reply


class Change(Reply):
    """A value that differs."""

    old: Any
    new: Any
    change: float | None = None
    """New less old, where both are numbers."""


class RowChange(Reply):
    """A row that both results have, with the cells that differ."""

    key: dict[str, Cell]
    columns: dict[str, Change]
    change_in_std_errors: float | None = None
    """For an estimate: its change, over its old standard error. Null in a `paired` diff."""
    sign_flipped: bool | None = None
    significance_flipped: bool | None = None
    """Whether its p-value crossed the diff's `significance`."""


class TableDiff(Reply):
    """A table that differs. The counts are whole even where the lists are cut."""

    title: str
    keys: list[str]
    """By which rows are matched. A forecast's have `time` in place of `horizon`."""
    n_changed: int = 0
    n_added: int = 0
    n_removed: int = 0
    changed: list[RowChange] = []
    added: list[dict[str, Cell]] = []
    removed: list[dict[str, Cell]] = []


class Diff(Reply):
    """Only what differs is listed."""

    headline: list[str] = []
    """The few largest movements, in sentences."""
    model: str
    old: str
    """The id of the result that is taken as the earlier."""
    new: str
    significance: float
    paired: bool = False
    """Whether both results rest on the same observations, so that their estimates move together."""
    spec: dict[str, Change]
    data: dict[str, Change]
    """The origin of each role's table, where it differs."""
    provenance: dict[str, Change]
    """The seed and the versions of libraries, where they differ."""
    summary: dict[str, Change]
    tables: dict[str, TableDiff]
    warnings_added: list[Notice]
    warnings_removed: list[Notice]
