"""A result's tables as a reader wants them: chosen, split, pivoted, and in words."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from schemas.base import Cell
from schemas.layouts import MainTable
from schemas.messages import Message
from schemas.paths import rooted
from services.reports import words
from services.reports.document import Block, Heading, Paragraph, Tabular, Text
from services.reports.numbers import (
    is_number,
    show_column,
    show_fixed,
    show_key,
    show_percentages,
    stars,
    stars_note,
)
from services.reports.ordering import Row, alphabetized, ranked
from services.reports.source import ResultSource
from services.reports.voice import Voice

Key = tuple[Cell, ...]

# A secondary table that is longer than the first is cut to the second.
_LONGEST, _CUT_TO, _WIDEST = 200, 40, 40
_MOST_MAIN_ROWS = 100_000  # No browser would open the page of a longer one.
_ABREAST = 10  # A table with more columns of values goes on beneath itself.


@dataclass(frozen=True)
class _Column:
    heading: str
    cells: list[str]
    is_numeric: bool = False


def main_table(source: ResultSource, main: MainTable, voice: Voice, level: int) -> list[Block]:
    """A table that holds the answer, whole; nothing if the result has no such rows."""
    head = source.head.tables.get(main.table)
    if head is None:
        return []
    where = {name: values for name, values in main.where.items() if name in head.columns}
    chosen = (r for r in source.rows(main.table) if all(r[n] in v for n, v in where.items()))
    rows = list(islice(chosen, _MOST_MAIN_ROWS))
    asked = main.columns or head.columns
    values = [name for name in asked if name in head.columns and name not in head.keys]
    if not rows or (main.columns and not values):
        return []
    split = [name for name in main.split if name in head.columns]
    pivot = main.pivot if main.pivot in head.columns else None
    settled = [name for name, allowed in where.items() if len(allowed) == 1]
    keys = [name for name in head.keys if name not in (*split, pivot, *settled)]
    printer = _Printer(main.table, voice, source.head.spec.get("confidence"))
    blocks: list[Block] = [Heading(voice.sentence(main.title or head.title), level)]
    parts = grouped(alphabetized(rows, main.table, head.keys, voice), split)
    for key, members in parts.items():
        if len(parts) > 1 or not _says_nothing(key):
            name = voice.name(main.table, dict(zip(split, key, strict=True)))
            blocks.append(Heading(name, level + 1))
        if pivot:
            blocks += printer.pivoted(members, keys, pivot, values, main.sort_by)
        else:
            blocks += printer.listed(
                ranked(members, main.sort_by) if main.sort_by else members, keys, values
            )
    if len(rows) == _MOST_MAIN_ROWS and next(chosen, None):
        cut = Message("The first {shown} rows.", shown=len(rows))
        blocks.append(
            Paragraph(f"{voice.say(cut)} {_where_to_find(source, main.table, voice)}", "aside")
        )
    return blocks


def secondary_table(source: ResultSource, name: str, voice: Voice) -> list[Block]:
    """Any table as it is, cut if it is long, with a note of where the rest is."""
    head = source.head.tables[name]
    rows = list(islice(source.rows(name), _LONGEST if head.n_rows <= _LONGEST else _CUT_TO))
    values = [column for column in head.columns if column not in (*head.keys, "geometry")]
    if not rows or ("geometry" in head.columns and not values):
        return []
    printer = _Printer(name, voice, source.head.spec.get("confidence"))
    rows = alphabetized(rows, name, head.keys, voice)
    blocks: list[Block] = [*printer.listed(rows, head.keys, values[:_WIDEST])]
    if cuts := cuts_note(len(rows), head.n_rows, min(len(values), _WIDEST), len(values), voice):
        blocks.append(Paragraph(f"{cuts} {_where_to_find(source, name, voice)}", "aside"))
    return blocks


def summary_table(summary: dict[str, Cell], voice: Voice) -> Tabular:
    """A result's single numbers, a row each."""
    printer = _Printer("summary", voice)
    rows: list[list[Text]] = [
        [voice.heading(name, "summary"), *printer.cells([summary], name)]
        for name, value in summary.items()
        if value is not None
    ]
    return Tabular(["", ""], rows, frozenset({1}))


def cuts_note(rows: int, of_rows: int, columns: int, of_columns: int, voice: Voice) -> str:
    """How much of a table is shown; nothing if it is whole."""
    notes = []
    if rows < of_rows:
        notes.append(Message("The first {shown} of {whole} rows.", shown=rows, whole=of_rows))
    if columns < of_columns:
        notes.append(
            Message("The first {shown} of {whole} columns.", shown=columns, whole=of_columns)
        )
    return " ".join(map(voice.say, notes))


def grouped(rows: Iterable[Row], columns: Sequence[str]) -> dict[Key, list[Row]]:
    """Rows by the values of some columns, in the order in which those first appear."""
    groups: dict[Key, list[Row]] = {}
    for row in rows:
        groups.setdefault(tuple(row[column] for column in columns), []).append(row)
    return groups


@dataclass(frozen=True)
class _Printer:
    """Turns the rows of one table into text."""

    table: str
    voice: Voice
    confidence: object = None

    def listed(self, rows: list[Row], keys: Sequence[str], values: Sequence[str]) -> list[Tabular]:
        """A line for each row."""
        names = [name for name in values if any(row[name] is not None for row in rows)]
        ours = set() if self.table in self.voice.data_tables else set(names)
        is_starred = "estimate" in ours and any(row.get("p_value") is not None for row in rows)
        columns = []
        for name in names:
            if name == "ci_upper" and "ci_lower" in ours:
                continue
            if name == "ci_lower" and "ci_upper" in ours:
                columns.append(self._intervals(rows))
                continue
            cells = self.cells(rows, name, starred=is_starred and name == "estimate")
            is_numeric = any(is_number(row[name]) for row in rows)
            columns.append(_Column(self.voice.heading(name, self.table), cells, is_numeric))
        notes = [self.voice.say(stars_note())] if is_starred else []
        return list(_tabulars(self._keys(rows, keys), columns, notes))

    def pivoted(
        self,
        rows: list[Row],
        keys: Sequence[str],
        pivot: str,
        values: Sequence[str],
        sort_by: str | None,
    ) -> list[Tabular]:
        """A line for each of the other keys' values, and a column for each of the pivot's."""
        across = grouped(rows, ["by", "group"] if pivot == "group" and "by" in keys else [pivot])
        if pivot == "group":
            keys = [key for key in keys if key != "by"]
        # A ranking follows the first column; lines that it lacks come last.
        leading = ranked(next(iter(across.values())), sort_by) if sort_by else []
        lines = grouped([*leading, *rows], keys)
        value, second = values[0], values[1] if len(values) > 1 else None
        if second and all(row[second] is None for row in rows):
            second = None
        is_starred = value == "estimate" and any(row.get("p_value") is not None for row in rows)
        pairs = self._pairs(rows, value, second, is_starred)
        texts = {id(row): text for row, text in zip(rows, pairs, strict=True)}
        columns = []
        for key, members in sorted(across.items(), key=lambda item: item[0] == ("const",)):
            found = {tuple(row[name] for name in keys): texts[id(row)] for row in members}
            heading = self._key(members[0], pivot)
            if len(key) > 1 and len({by for by, _ in across} - {"all"}) > 1:
                heading = self.voice.name(self.table, {"by": key[0], "group": key[1]})
            columns.append(_Column(heading, [found.get(line, "") for line in lines], True))
        notes = [self._pivot_note(pivot, value, second), *[stars_note()] * is_starred]
        labels = self._keys([members[0] for members in lines.values()], keys)
        return list(_tabulars(labels, columns, [" ".join(map(self.voice.say, notes))]))

    def cells(self, rows: Sequence[Row], name: str, *, starred: bool = False) -> list[str]:
        """One column of values."""
        voice, cells = self.voice, [row[name] for row in rows]
        if self.table in voice.data_tables:
            return [voice.digits(show_key(c)) if is_number(c) else show_key(c) for c in cells]
        decimals = voice.decimals(self.table, name)
        as_label = name in words.TIMES or name in words.CODES
        # Cells of one measure share their unit, and so their decimals.
        alike: dict[tuple[str, ...], dict[int, float]] = {}
        for n, (row, cell) in enumerate(zip(rows, cells, strict=True)):
            if not (isinstance(cell, bool | str | None) or (as_label and isinstance(cell, int))):
                measures = () if self.table == "summary" else voice.measures(self.table, name, row)
                alike.setdefault(measures, {})[n] = cell
        texts: dict[int, str] = {}
        for measures, numbers in alike.items():
            first = rows[min(numbers)] if measures else None
            if scale := voice.per_cent_scale(self.table, name, first):
                shown = show_percentages([scale * cell for cell in numbers.values()], decimals)
            elif decimals is None:
                shown = show_column(name, list(numbers.values()))
            else:
                shown = [show_fixed(cell, decimals) for cell in numbers.values()]
            texts |= zip(numbers, shown, strict=True)
        return [
            voice.digits(texts[n]) + (stars(rows[n].get("p_value")) if starred else "")
            if n in texts
            else voice.key(self.table, name, cell)
            for n, cell in enumerate(cells)
        ]

    def _pairs(self, rows: list[Row], value: str, second: str | None, starred: bool) -> list[str]:
        firsts = self.cells(rows, value, starred=starred)
        if second is None:
            return firsts
        pairs = zip(firsts, self.cells(rows, second), strict=True)
        return [f"{first} ({other})" if other else first for first, other in pairs]

    def _pivot_note(self, pivot: str, value: str, second: str | None) -> Message:
        across, cells = (self.voice.heading(name, self.table) for name in (pivot, value))
        if second is None:
            return Message("Columns: {across}. Cells: {cells}.", across=across, cells=cells)
        return Message(
            "Columns: {across}. Cells: {cells} ({second}).",
            across=across,
            cells=cells,
            second=self.voice.heading(second, self.table),
        )

    def _intervals(self, rows: list[Row]) -> _Column:
        # Both ends are printed as one column, so that they get the same decimals.
        uppers = [row | {"ci_lower": row["ci_upper"]} for row in rows]
        ends = self.cells([*rows, *uppers], "ci_lower")
        comma = "; " if self.voice.language == "fa" else ", "
        cells = [
            f"[{lower}{comma}{upper}]" if lower or upper else ""
            for lower, upper in zip(ends[: len(rows)], ends[len(rows) :], strict=True)
        ]
        heading = (
            Message("{confidence:level} interval", confidence=self.confidence)
            if is_number(self.confidence)
            else Message("Interval")
        )
        return _Column(self.voice.say(heading), cells, is_numeric=True)

    def _keys(self, rows: list[Row], keys: Sequence[str]) -> list[_Column]:
        """The columns that name the rows. A name that only repeats the one above is left blank."""
        voice, table = self.voice, self.table
        names = [name for name in keys if not _says_nothing(row[name] for row in rows)]
        headings = {name: voice.heading(name, table) for name in names}
        groupings = {row.get("by") for row in rows} - {"all", None}
        if "group" in names and len(groupings) == 1:
            headings["group"] = voice.key(table, "by", groupings.pop())
            names = [name for name in names if name != "by"]
        columns = []
        for depth, name in enumerate(names, start=1):
            paths = [[row[outer] for outer in names[:depth]] for row in rows]
            cells = [
                ""
                if n and depth < len(names) and paths[n] == paths[n - 1]
                else self._key(row, name)
                for n, row in enumerate(rows)
            ]
            columns.append(_Column(headings[name], cells))
        if names[-2:] == ["by", "group"]:
            for n, row in enumerate(rows):
                if row["by"] == "all":
                    columns[-1].cells[n] = ""
        return columns

    def _key(self, row: Row, name: str) -> str:
        if name == "group" and row.get("by") not in (None, "all"):
            return self.voice.group(self.table, row["by"], row["group"])
        return self.voice.key(self.table, name, row[name])


def _tabulars(keys: list[_Column], values: list[_Column], notes: list[str]) -> Iterator[Tabular]:
    """A table, in several stretches of columns if it is too wide for a page."""
    n_stretches = max(math.ceil(len(values) / _ABREAST), 1)
    width = math.ceil(len(values) / n_stretches)
    for n in range(n_stretches):
        columns = [*keys, *values[n * width : (n + 1) * width]]
        yield Tabular(
            [column.heading for column in columns],
            [list(line) for line in zip(*(column.cells for column in columns), strict=True)],
            frozenset(j for j, column in enumerate(columns) if column.is_numeric),
            notes=notes if n == n_stretches - 1 else [],
        )


def _says_nothing(cells: Iterable[Cell]) -> bool:
    """Whether a key only says that nothing was divided or changed."""
    return set(cells) - {None} in ({"all"}, {"baseline"}, set())


def _where_to_find(source: ResultSource, table: str, voice: Voice) -> str:
    path = rooted(f"/v1/results/{source.head.id}/tables/{table}.csv")
    return voice.say(Message("All of it is in the xlsx export and at {path}.", path=path))
