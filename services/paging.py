"""Lists that page by a cursor, which is the position of the last item given."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from schemas.base import Page

Row = TypeVar("Row")
Item = TypeVar("Item")


@dataclass(frozen=True)
class Paging:
    """Which stretch of a list is wanted."""

    limit: int = 100
    cursor: int | None = None

    @property
    def to_fetch(self) -> int:
        """One more than the limit, which shows whether the list goes on."""
        return self.limit + 1

    def page(
        self, rows: Sequence[Row], view: Callable[[Row], Item], position: Callable[[Row], int]
    ) -> Page[Item]:
        """The page that was asked for, from `to_fetch` rows or fewer."""
        shown = rows[: self.limit]
        cursor = str(position(shown[-1])) if len(rows) > self.limit else None
        return Page(items=[view(row) for row in shown], next_cursor=cursor)
