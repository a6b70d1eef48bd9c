"""A diff as a document."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from schemas.base import Notice
from schemas.diffs import Change, Diff, RowChange, TableDiff
from schemas.messages import Message
from schemas.results import DataOrigin
from services.reports import words
from services.reports.document import (
    Block,
    Bullets,
    Document,
    Paragraph,
    Tabular,
    Text,
    folded,
    section,
)
from services.reports.numbers import is_number, show, show_column, show_fixed, show_percentages
from services.reports.report import describe_origin, setting
from services.reports.speakers import Speakers
from services.reports.voice import Row, Voice

_MOST_ROWS = 40
# These follow from the estimate and its error, or from the period, and would only crowd the page.
_DERIVED = ("ci_lower", "ci_upper", "statistic", "lower", "upper", "horizon")
_ALWAYS_OPEN = ("forecast", "coefficients")


def diff_document(diff: Diff, speakers: Speakers | None = None) -> Document:
    """What moved: the headline, then the main tables, with flips of sign and significance first."""
    speakers = speakers or Speakers()
    opened: list[Block] = []
    closed: list[Block] = []
    for name, table in sorted(diff.tables.items(), key=lambda item: "time" not in item[1].keys):
        voice, inner = speakers.of(name)
        title, cells = speakers.title(name, table.title), _table(table, inner, voice)
        if inner in (*_ALWAYS_OPEN, *(main.table for main in voice.layout.main_tables[:1])):
            opened += section(title, cells)
        else:
            closed += folded(title, cells, level=3)
    blocks = [
        *([Bullets(list(diff.headline), are_findings=True)] if diff.headline else []),
        *section(Message("New warnings"), _warnings(diff.warnings_added, speakers.main)),
        *opened,
        *section(Message("Summary"), _summary(diff.summary, speakers)),
        *section(Message("Data"), _changes(diff.data, _origin)),
        *folded(Message("Warnings that went"), _warnings(diff.warnings_removed, speakers.main)),
        *folded(Message("Further tables"), *closed),
        *folded(Message("Settings"), _changes(diff.spec | diff.provenance, setting)),
    ]
    subtitle = Message(
        "{model}, from result {old} to result {new}", model=diff.model, old=diff.old, new=diff.new
    )
    return Document(
        Message("What moved"), subtitle, blocks or [Paragraph(Message("Nothing moved."))]
    )


def _warnings(notices: Sequence[Notice], voice: Voice) -> Bullets:
    return Bullets([voice.sentence(notice.detail) for notice in notices], are_warnings=True)


def _summary(changes: Mapping[str, Change], speakers: Speakers) -> Tabular:
    rows: list[list[Text]] = []
    for name, change in changes.items():
        voice, key = speakers.of(name)
        rows.append([speakers.summary_key(name), *_moved(change, "summary", key, {}, voice)])
    header = ["", Message("Old"), Message("New"), Message("Change")]
    return Tabular(header, rows, frozenset({1, 2, 3}))


def _changes(changes: Mapping[str, Change], spell: Callable[[Any], str]) -> Tabular:
    rows: list[list[Text]] = [[name, spell(c.old), spell(c.new)] for name, c in changes.items()]
    return Tabular(["", Message("Old"), Message("New")], rows)


def _origin(stored: Any) -> str:
    return describe_origin(DataOrigin.model_validate(stored)) if stored else "–"


def _table(table: TableDiff, name: str, voice: Voice) -> Tabular:
    def keys_of(row: Mapping[str, Any]) -> list[Text]:
        return [voice.key(name, key, row.get(key)) for key in table.keys]

    flips_first = sorted(
        table.changed, key=lambda r: not (r.sign_flipped or r.significance_flipped)
    )
    rows: list[list[Text]] = []
    for moved in flips_first[:_MOST_ROWS]:
        for position, (column, *cells) in enumerate(_lines(moved, name, voice)):
            keys = [""] * len(table.keys) if position else keys_of(moved.key)
            rows.append([*keys, voice.heading(column, name), *cells])
    for row in table.added[:_MOST_ROWS]:
        column = _main_column(row, table.keys)
        rows.append(
            [
                *keys_of(row),
                voice.heading(column, name),
                "",
                _shown(row.get(column), name, column, row, voice),
                "",
                Message("added"),
            ]
        )
    for row in table.removed[:_MOST_ROWS]:
        column = _main_column(row, table.keys)
        rows.append(
            [
                *keys_of(row),
                voice.heading(column, name),
                _shown(row.get(column), name, column, row, voice),
                "",
                "",
                Message("removed"),
            ]
        )
    notes: list[str] = [
        Message(
            "Rows changed: {changed}; added: {added}; removed: {removed}.",
            changed=table.n_changed,
            added=table.n_added,
            removed=table.n_removed,
        )
    ]
    if max(table.n_changed, table.n_added, table.n_removed) > _MOST_ROWS:
        notes.append(
            Message("Up to {n} of each are shown; the JSON diff has the rest.", n=_MOST_ROWS)
        )
    first = len(table.keys) + 1
    header = [
        *(voice.heading(key, name) for key in table.keys),
        "",
        Message("Old"),
        Message("New"),
        Message("Change"),
        "",
    ]
    return Tabular(header, rows, frozenset(range(first, first + 3)), notes=notes)


def _main_column(row: Mapping[str, Any], keys: Sequence[str]) -> str:
    return next((name for name in row if name not in (*keys, *_DERIVED)), "")


def _lines(row: RowChange, table: str, voice: Voice) -> Iterator[list[str]]:
    """For each column that moved: its name, the old and new values, the change and a note."""
    notes: dict[str, list[Message]] = {"estimate": [], "p_value": []}
    if row.change_in_std_errors:
        notes["estimate"].append(
            Message("{errors:+.2f} standard errors", errors=row.change_in_std_errors)
        )
    if row.sign_flipped:
        notes["estimate"].append(Message("sign flipped"))
    if row.significance_flipped:
        notes["p_value"].append(Message("significance flipped"))
    has_main = row.columns.keys() & {"estimate", "value"}
    for column, cell in row.columns.items():
        if column not in _DERIVED or not has_main:
            note = Message("{notes}", notes=notes.get(column, []))
            yield [column, *_moved(cell, table, column, row.key, voice), note]


def _moved(change: Change, table: str, column: str, row: Row, voice: Voice) -> list[str]:
    """The old value, the new one and their difference, which for a percentage is in points."""
    old, new = (_shown(cell, table, column, row, voice) for cell in (change.old, change.new))
    if change.change is None or column.endswith("p_value") or column in words.TIMES:
        return [old, new, ""]
    step = change.change
    if scale := voice.per_cent_scale(table, column, row):
        return [old, new, Message("{points:+.3g} points", points=scale * step)]
    return [old, new, "+" * (step > 0) + show(int(step) if step == int(step) else step)]


def _shown(cell: Any, table: str, column: str, row: Row, voice: Voice) -> str:
    """A cell in the form that the report gives it."""
    if not is_number(cell) or column in words.TIMES:
        return voice.key(table, column, cell)
    if column.endswith("p_value"):
        return show_column(column, [cell])[0]
    if scale := voice.per_cent_scale(table, column, row):
        return show_percentages([scale * cell], 2)[0]
    decimals = voice.decimals(table, column)
    return show(cell) if decimals is None else show_fixed(cell, decimals)
