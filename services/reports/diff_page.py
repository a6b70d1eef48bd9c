"""A diff as a document."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from schemas.diffs import Change, Diff, RowChange, TableDiff
from schemas.results import DataOrigin
from services.reports.document import Block, Document, Heading, Paragraph, Tabular, Text, section
from services.reports.numbers import show, show_key
from services.reports.report import describe_origin, setting, warnings_section

_MOST_ROWS = 40
# These follow from the estimate and its error, and would only crowd the page.
_DERIVED = ("ci_lower", "ci_upper", "statistic")


def diff_document(diff: Diff) -> Document:
    """What moved, with the flips of sign and significance first in each table."""
    tables = [block for table in diff.tables.values() for block in _table(table)]
    blocks = [
        *warnings_section("New warnings", diff.warnings_added),
        *warnings_section("Warnings that went", diff.warnings_removed),
        *section("Data", _changes(diff.data, _origin)),
        *section("Spec", _changes(diff.spec | diff.provenance, setting)),
        *section("Summary", _changes(diff.summary, show, are_numbers=True)),
        *section("Tables", *tables),
    ]
    subtitle = f"{diff.model}, from result {diff.old} to result {diff.new}"
    return Document("What moved", subtitle, blocks or [Paragraph("Nothing moved.")])


def _changes(
    changes: Mapping[str, Change], spell: Callable[[Any], str], *, are_numbers: bool = False
) -> Tabular:
    width = 3 + are_numbers
    rows: list[list[Text]] = [
        [*[name, spell(c.old), spell(c.new), _signed(c.change)][:width]]
        for name, c in changes.items()
    ]
    return Tabular(["", "old", "new", "change"][:width], rows, frozenset([1, 2, 3] * are_numbers))


def _origin(stored: Any) -> str:
    return describe_origin(DataOrigin.model_validate(stored)) if stored else "none"


def _table(table: TableDiff) -> Iterator[Block]:
    yield Heading(table.title, 3)
    ordered = sorted(
        table.changed, key=lambda row: not (row.sign_flipped or row.significance_flipped)
    )
    rows = [line for row in ordered[:_MOST_ROWS] for line in _lines(row)]
    for what, found in (("added", table.added), ("removed", table.removed)):
        for row in found[:_MOST_ROWS]:
            column = next((name for name in row if name not in table.keys), "")
            values = [show(row.get(column)), ""][:: -1 if what == "added" else 1]
            rows.append(
                [*(show_key(row.get(key)) for key in table.keys), column, *values, "", what]
            )
    counts = (
        f"{table.n_changed:,} rows changed, {table.n_added:,} added, {table.n_removed:,} removed."
    )
    if max(table.n_changed, table.n_added, table.n_removed) > _MOST_ROWS:
        counts += f" Up to {_MOST_ROWS} of each are shown; the JSON diff has the rest."
    first = len(table.keys) + 1
    header = [*table.keys, "column", "old", "new", "change", "note"]
    yield Tabular(header, rows, frozenset(range(first, first + 3)), notes=[counts])


def _lines(row: RowChange) -> Iterator[list[Text]]:
    keys = [show_key(value) for value in row.key.values()]
    errors = row.change_in_std_errors
    notes: dict[str, list[object]] = {
        "estimate": [
            errors and f"{errors:+.2f} standard errors",
            row.sign_flipped and "sign flipped",
        ],
        "p_value": [row.significance_flipped and "significance flipped"],
    }
    for column, cell in row.columns.items():
        if column not in _DERIVED or "estimate" not in row.columns:
            note = ", ".join(str(part) for part in notes.get(column, []) if part)
            yield [*keys, column, show(cell.old), show(cell.new), _signed(cell.change), note]
            keys = [""] * len(keys)


def _signed(change: float | None) -> str:
    if change is None:
        return ""
    return "+" * (change > 0) + show(int(change) if change == int(change) else change)
