"""Putting a result's rows in order, for findings that name the first and the last."""

from collections.abc import Iterable

from services.models.core.contract.report import Row


def ranked(rows: Iterable[Row], column: str, *, by_size: bool = False) -> list[Row]:
    """The rows that have a value in a column, from the highest value or the largest in size."""
    known = [row for row in rows if row.get(column) is not None]
    return sorted(known, key=lambda row: -abs(row[column]) if by_size else -row[column])
