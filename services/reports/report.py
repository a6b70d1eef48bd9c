"""A result as a document: warnings, summary, figures, tables, and how it was computed."""

import json
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any

from schemas.base import Cell, Notice
from schemas.catalogue import ModelDescription
from schemas.results import DataOrigin, ResultHead, TableHead
from services.reports.document import (
    Block,
    Bullets,
    Document,
    Heading,
    Picture,
    Prose,
    Tabular,
    Text,
    section,
)
from services.reports.numbers import STARS_NOTE, is_number, show, show_column, show_key, stars
from services.reports.source import ResultSource

# A table that is longer than the first is cut to the second. Estimates are worth more room.
_LONGEST, _CUT_TO, _LONGEST_ESTIMATES = 60, 20, 300
_WIDEST = 24


def report(
    source: ResultSource, model: ModelDescription, pictures: Sequence[Picture] = ()
) -> Document:
    """The report of a result."""
    head = source.head
    blocks = [
        *warnings_section("Warnings", head.warnings),
        *findings(source, pictures),
        *section("How it was computed", *_method(head, model)),
        *section("Provenance", Tabular(["what", "value"], list(map(list, provenance_of(head))))),
        *section("References", Bullets([*map(Prose, model.references)])),
    ]
    return Document(model.title, f"{head.model}, result {head.id}", blocks)


def findings(source: ResultSource, pictures: Sequence[Picture] = ()) -> list[Block]:
    """The summary, the figures and the tables."""
    head = source.head
    summary: list[list[Text]] = [[n, show(v)] for n, v in head.summary.items() if v is not None]
    return [
        *section("Summary", Tabular(["measure", "value"], summary, frozenset({1}))),
        *section("Figures", *pictures),
        *section("Tables", *(block for name in head.tables for block in _table(source, name))),
    ]


def warnings_section(title: str, notices: Iterable[Notice]) -> list[Block]:
    """Warnings under a heading."""
    return section(title, Bullets([f"{n.detail} ({n.code})" for n in notices], are_warnings=True))


def tabular(head: TableHead, rows: Sequence[dict[str, Cell]], rest: str = "") -> Tabular:
    """Some first rows of a table, ready to print. `rest` says where to find what is cut."""
    names = head.columns[:_WIDEST]
    cells = {name: [row.get(name) for row in rows] for name in names}
    texts = {
        n: list(map(show_key, c)) if n in head.keys else show_column(n, c) for n, c in cells.items()
    }
    numeric = {
        j for j, n in enumerate(names) if n not in head.keys and any(map(is_number, cells[n]))
    }
    notes = []
    if {"estimate", "p_value"} <= set(names):
        marks = map(stars, cells["p_value"])
        texts["estimate"] = [
            text + mark for text, mark in zip(texts["estimate"], marks, strict=True)
        ]
        notes.append(STARS_NOTE)
    sizes = (("rows", len(rows), head.n_rows), ("columns", len(names), len(head.columns)))
    if cuts := [f"{shown:,} of {whole:,} {what}" for what, shown, whole in sizes if shown < whole]:
        notes.append(f"The first {' and '.join(cuts)}. {rest}".strip())
    printed: list[list[Text]] = [list(row) for row in zip(*texts.values(), strict=True)]
    return Tabular(names, printed, frozenset(numeric), notes=notes)


def provenance_of(head: ResultHead) -> list[tuple[str, str]]:
    """What it takes to get the same numbers again, line by line."""
    about = head.provenance
    return [
        *((f"data: {role}", describe_origin(origin)) for role, origin in about.data.items()),
        ("seed", str(about.seed)),
        ("versions", ", ".join(f"{name} {version}" for name, version in about.versions.items())),
        ("computed in", f"{about.compute_seconds:.3g} s"),
    ]


def describe_origin(origin: DataOrigin) -> str:
    """Where a table came from, in words."""
    if origin.dataset:
        return f"dataset {origin.dataset}, version {origin.version}, sha256 {origin.sha256}"
    source = f"table {origin.table} of result {origin.result}" if origin.result else "sent inline"
    return f"{source}, sha256 {origin.sha256}"


def setting(value: Any) -> str:
    """A field of a spec, cut short if it is as long as a model file."""
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return text if len(text) <= 600 else f"{text[:600]}… (the JSON result has all of it)"


def _table(source: ResultSource, name: str) -> list[Block]:
    head = source.head.tables[name]
    longest = _LONGEST_ESTIMATES if name == "coefficients" else _LONGEST
    rows = list(islice(source.rows(name), longest if head.n_rows <= longest else _CUT_TO))
    rest = f"All of it is in the xlsx export and at /v1/results/{source.head.id}/tables/{name}.csv."
    return [Heading(head.title, 3), tabular(head, rows, rest)] if rows else []


def _method(head: ResultHead, model: ModelDescription) -> list[Block]:
    given = {name: value for name, value in head.spec.items() if value not in (None, [], {})}
    spec = Tabular(["spec", "as run"], [[name, setting(value)] for name, value in given.items()])
    return [spec, Bullets([Prose(text) for text in (model.description, *model.conventions)])]
