"""Documents in the terminal."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from baravard.cli.common import print_table, print_warnings, say
from schemas.messages import Language, Message
from schemas.results import ResultHead
from services.reports.document import (
    Block,
    Bullets,
    Code,
    Heading,
    Paragraph,
    Tabular,
    Text,
    plain,
    unfolded,
)
from services.reports.persian import without_marks
from services.reports.report import answer, secondary_tables
from services.results.telling import description_of, told, voice_of


@dataclass
class _Fetched:
    """An envelope in memory, as reports read it."""

    head: ResultHead
    envelope: dict[str, Any]

    def rows(self, table: str) -> Iterator[dict[str, Any]]:
        yield from self.envelope["tables"][table]["rows"]


def show_result(envelope: dict[str, Any], language: Language = "en") -> None:
    """Print a result's findings and main tables, and its warnings on standard error."""
    head = ResultHead.model_validate(envelope)
    print_warnings(warning for warning in head.warnings if not warning.routine)
    for note in (warning.detail for warning in head.warnings if warning.routine):
        say(f"Note: {without_marks(note)}", err=True)
    source = told(_Fetched(head, envelope))
    source = _Fetched(source.head.model_copy(update={"warnings": []}), envelope)
    voice = voice_of(source.head, language)
    say(_bare(voice.display.title or voice.sentence(description_of(head.model).title)))
    say(f"{head.model}, result {head.id}\n")
    show(answer(source, voice))
    if others := secondary_tables(head, voice):
        hint = Message(
            "Further tables: {tables}. Get one with `{command}`.",
            tables=", ".join(others),
            command=f"baravard result {head.id} --table NAME",
        )
        say(f"\n{_bare(voice.say(hint))}")


def show(blocks: Sequence[Block]) -> None:
    """Print blocks as plain text."""
    for block in unfolded(blocks):
        match block:
            case Heading(text, level):
                say(f"\n{_bare(text)}\n{('=' if level == 2 else '-') * len(_bare(text))}")
            case Paragraph(text):
                say(textwrap.fill(_bare(text), 100))
            case Bullets(items):
                for item in items:
                    say(textwrap.fill(f"- {_bare(item)}", 100, subsequent_indent="  "))
            case Code(text):
                say(text)
            case Tabular():
                rows = ([*map(_bare, row)] for row in block.rows)
                print_table([*map(_bare, block.header)], rows, block.numeric)
                for note in block.notes:
                    say(_bare(note))


def _bare(text: Text) -> str:
    """Terminals show the marks of direction as boxes, and count them as columns."""
    return without_marks(plain(text))
