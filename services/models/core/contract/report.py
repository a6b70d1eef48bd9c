"""What a model tells a reader: what was estimated, what was found, and how it is laid out."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from schemas.layouts import Layout
from schemas.messages import Message

Row = dict[str, Any]


@dataclass(frozen=True)
class ResultView:
    """A result as its reader has it, so that a finding can claim no more than the result shows."""

    spec: Any
    """The model's own `Spec`, as run."""
    summary: Mapping[str, Any]
    warnings: Collection[str]
    """Their codes."""
    read: Callable[[str], Iterable[Row]]
    """Gives a table's rows; none if the result lacks it."""

    def rows(self, table: str, /, **equal: Any) -> list[Row]:
        """The rows of a table that have these values."""
        return [row for row in self.read(table) if equal.items() <= row.items()]

    def row(self, table: str, /, **equal: Any) -> Row | None:
        """The first such row, if there is one."""
        return next((row for row in self.read(table) if equal.items() <= row.items()), None)


Rule = Callable[[ResultView], Iterable[Message]]


@dataclass(frozen=True, kw_only=True)
class Report:
    """The rules behind a report's first screen. Any cell may be null, and a rule allows for it.

    Beneath the findings comes the most prominent of the figures that the result has a table for.
    """

    subject: Rule
    """The method with its outcome or system, and a sentence more if the economy is synthetic. The
    sample and its dates are added from the summary."""
    findings: Rule
    """A few plain sentences: the main numbers with their uncertainty, then what the diagnostics
    mean for them."""
    layout: Layout = field(default_factory=Layout)
