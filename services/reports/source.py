"""A result as reports read it."""

from collections.abc import Iterator
from typing import Protocol

from schemas.base import Cell
from schemas.results import ResultHead


class ResultSource(Protocol):
    """A head, and rows on demand, so that a long table need never be held whole."""

    @property
    def head(self) -> ResultHead:
        """All of the result but its rows."""

    def rows(self, table: str) -> Iterator[dict[str, Cell]]:
        """A table's rows."""
