"""How a model's result is laid out for people. No layout changes a number."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from schemas.base import Cell


@dataclass(frozen=True, kw_only=True)
class MainTable:
    """A table that holds the answer. It stands open in the report, and is never cut."""

    table: str
    title: str | None = None
    """Default: the table's own."""
    where: Mapping[str, Sequence[Cell]] = field(default_factory=dict)
    """Keep only the rows whose column holds one of these values."""
    columns: Sequence[str] = ()
    """The columns to show besides the keys. Default: all."""
    pivot: str | None = None
    """A key whose values become the columns. A cell then shows the first of `columns`, and the
    second, if there is one, in parentheses."""
    split: Sequence[str] = ()
    """Keys for whose values there is a table each, such as `scenario`."""
    sort_by: str | None = None
    """For a ranking: the column by which rows fall."""


@dataclass(frozen=True, kw_only=True)
class Layout:
    """What a report shows first, and the words for a model's machine names.

    A name in `words` or `percent` is a summary key, a column, or a value of a `coded` column.
    Written as `table.name`, it holds in that table alone. Names that all models share have their
    words in `services.reports.words`. Write words as they stand inside a sentence ("poverty rate",
    "Hansen"): a heading gets its capital from the report.
    """

    main_tables: Sequence[MainTable] = ()
    """In order. The result's other tables fold away."""
    words: Mapping[str, str] = field(default_factory=dict)
    percent: Collection[str] = ()
    """Fractions that are shown as percentages. For a coded value: the estimates in its rows."""
    coded: Collection[str] = ("test", "measure", "reason")
    """Columns whose values are our own names, and not the caller's labels. Also summary keys. A
    value that has no words is shown as a label."""
    sentences: Collection[str] = ("null_hypothesis",)
    """Columns that hold our own English text, which is translated."""
    own_labels: Collection[str] = ()
    """Labels that we wrote and put in `Output.labels`, such as a preset's. They are translated."""
    stands_for: Mapping[str, str] = field(default_factory=dict)
    """For a key that holds the values of a caller's column: that column, which then heads it."""
    decimals: Mapping[str, int] = field(default_factory=dict)
    """For a column or summary key that needs other than about four significant digits."""
