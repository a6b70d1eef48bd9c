"""A result as a document: first the answer, then its figures and tables, then how it was made."""

import json
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from schemas.base import Notice
from schemas.catalogue import ModelDescription
from schemas.layouts import MainTable
from schemas.messages import Message
from schemas.results import DataOrigin, ResultHead
from services.reports.document import (
    Block,
    Bullets,
    Document,
    Paragraph,
    Picture,
    Prose,
    Tabular,
    Text,
    folded,
    section,
)
from services.reports.source import ResultSource
from services.reports.tables import main_table, secondary_table, summary_table
from services.reports.voice import Voice

_LONGEST_SETTING = 600
_LONGEST_UNPLANNED = 300  # The rows of a table that is shown open although no layout asks for it.
_MOST_OPEN_PICTURES = 8


def report(
    source: ResultSource, model: ModelDescription, voice: Voice, pictures: Sequence[Picture] = ()
) -> Document:
    """The report of a result."""
    method = voice.sentence(model.title)
    title = voice.display.title
    blocks = [*answer(source, voice, pictures), *appendix(source, model, voice)]
    return Document(title or method, method if title else "", blocks, voice.language)


def answer(
    source: ResultSource, voice: Voice, pictures: Sequence[Picture] = (), level: int = 2
) -> list[Block]:
    """What stands open: the subject, findings, warnings, figures and main tables."""
    head, say = source.head, voice.say
    findings: list[Text] = [voice.sentence(text) for text in head.findings]
    warnings: list[Text] = [voice.sentence(w.detail) for w in head.warnings if not w.routine]
    tables = (main_table(source, main, voice, level) for main in _main_tables(head, voice))
    summary = {n: v for n, v in head.summary.items() if n not in ("sample_start", "sample_end")}
    more, rest = pictures[1:_MOST_OPEN_PICTURES], pictures[_MOST_OPEN_PICTURES:]
    return [
        *_opening(head, voice),
        *section(say(Message("Findings")), Bullets(findings, are_findings=True), level=level),
        *section(say(Message("Warnings")), Bullets(warnings, are_warnings=True), level=level),
        *pictures[:1],
        *(block for blocks in tables for block in blocks),
        *section(say(Message("Summary")), summary_table(summary, voice), level=level),
        *more,
        *folded(say(Message("More figures")), *rest, level=level),
    ]


def appendix(
    source: ResultSource, model: ModelDescription, voice: Voice, level: int = 2
) -> list[Block]:
    """What folds away: routine notes, the other tables, the method and the provenance."""
    head, say = source.head, voice.say
    notes: list[Text] = [voice.sentence(w.detail) for w in head.warnings if w.routine]
    tables = [
        block
        for name in secondary_tables(head, voice)
        for block in folded(
            voice.sentence(head.tables[name].title),
            *secondary_table(source, name, voice),
            level=level + 1,
        )
    ]
    references = Bullets([*map(Prose, model.references)])
    return [
        *folded(say(Message("Routine notes")), Bullets(notes), level=level),
        *folded(say(Message("Further tables")), *tables, level=level),
        *folded(say(Message("Method")), *_method(head, model, voice), level=level),
        *folded(say(Message("Provenance")), provenance(head, voice), level=level),
        *folded(say(Message("References")), references, level=level),
    ]


def secondary_tables(head: ResultHead, voice: Voice) -> list[str]:
    """The tables of which the main ones do not show every cell."""
    whole = set()
    for main in _main_tables(head, voice):
        if table := head.tables.get(main.table):
            values = [name for name in main.columns or table.columns if name not in table.keys]
            shown = {*table.keys, *(values[:2] if main.pivot else values)}
            if not main.where and shown >= set(table.columns):
                whole.add(main.table)
    return [name for name in head.tables if name not in whole]


def sample(head: ResultHead) -> Message | None:
    """The size of the sample and its dates, as far as the summary gives them."""
    n_obs, n_entities, start, end = (
        head.summary.get(name) for name in ("n_obs", "n_entities", "sample_start", "sample_end")
    )
    size = None
    if n_obs is not None and n_entities is not None:
        size = Message("{n} observations on {entities} entities", n=n_obs, entities=n_entities)
    elif n_obs is not None:
        size = Message("{n} observations", n=n_obs)
    elif n_entities is not None:
        size = Message("{entities} entities", entities=n_entities)
    if start is None or end is None:
        return size and Message("Sample: {extent}.", extent=size)
    dates = Message("{start:period} to {end:period}", start=start, end=end)
    if start == end:
        dates = Message("{start:period}", start=start)
    if size is None:
        return Message("Sample: {extent}.", extent=dates)
    return Message("Sample: {size}, {dates}.", size=size, dates=dates)


def conditions(head: ResultHead) -> Iterator[Message]:
    """The conditions by which the caller chose rows, without which the sample would mislead."""
    for origin in head.provenance.data.values():
        for condition in filter(None, (origin.input_where, origin.where)):
            yield Message("Only the rows where {condition}.", condition=condition)


def warnings_section(title: str, notices: Iterable[Notice]) -> list[Block]:
    """Warnings under a heading."""
    return section(title, Bullets([notice.detail for notice in notices], are_warnings=True))


def provenance(head: ResultHead, voice: Voice) -> Tabular:
    """What it takes to get the same numbers again, as a table."""
    return Tabular(["", ""], [[*map(voice.say, line)] for line in provenance_of(head)])


def provenance_of(head: ResultHead) -> list[tuple[Message, Message]]:
    """What it takes to get the same numbers again, line by line."""
    about = head.provenance
    versions = ", ".join(f"{name} {version}" for name, version in about.versions.items())
    return [
        (Message("Model"), Message("{text}", text=head.model)),
        (Message("Result"), Message("{text}", text=head.id)),
        *(
            (Message("Data: {role}", role=role), describe_origin(origin))
            for role, origin in about.data.items()
        ),
        (Message("Seed"), Message("{text}", text=str(about.seed))),
        (Message("Versions"), Message("{text}", text=versions)),
        (Message("Computed in"), Message("{seconds} seconds", seconds=about.compute_seconds)),
    ]


def describe_origin(origin: DataOrigin) -> Message:
    """Where a table came from, in words."""
    source = Message("sent inline")
    if origin.dataset:
        source = Message("dataset {name}, version {n}", name=origin.dataset, n=origin.version)
    elif origin.result and origin.table:
        source = Message("table {name} of result {id}", name=origin.table, id=origin.result)
    elif origin.result:
        source = Message("result {id}", id=origin.result)
    for condition in filter(None, (origin.input_where, origin.where)):
        source = Message("{source}, where {condition}", source=source, condition=condition)
    return Message("{source}, {digest}", source=source, digest=f"sha256 {origin.sha256}")


def setting(value: Any) -> str:
    """A field of a spec, cut short if it is as long as a model file."""
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return text if len(text) <= _LONGEST_SETTING else f"{text[:_LONGEST_SETTING]}…"


def _opening(head: ResultHead, voice: Voice) -> Iterator[Block]:
    if head.subject:
        yield Paragraph(" ".join(map(voice.sentence, head.subject)), "lead")
    if extent := sample(head):
        yield Paragraph(voice.say(extent), "aside")
    for condition in conditions(head):
        yield Paragraph(voice.say(condition), "aside")
    yield from map(Paragraph, voice.display.notes)


def _main_tables(head: ResultHead, voice: Voice) -> Sequence[MainTable]:
    """Those of the layout. Without one, every table that is short enough to read."""
    return voice.layout.main_tables or [
        MainTable(table=name)
        for name, table in head.tables.items()
        if table.n_rows <= _LONGEST_UNPLANNED
        and len(table.columns) <= 30
        and "geometry" not in table.columns
    ]


def _method(head: ResultHead, model: ModelDescription, voice: Voice) -> list[Block]:
    given = {name: value for name, value in head.spec.items() if value not in (None, [], {})}
    header = [voice.say(Message("Setting")), voice.say(Message("As run"))]
    return [
        Paragraph(Prose(voice.translate(model.description))),
        Bullets([Prose(voice.translate(text)) for text in model.conventions]),
        Tabular(header, [[name, setting(value)] for name, value in given.items()]),
    ]
