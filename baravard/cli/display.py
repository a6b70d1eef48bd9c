"""Documents in the terminal."""

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from baravard.cli.common import print_table, say
from schemas.messages import Language, Message
from schemas.results import ResultHead, ResultWarning
from services.reports.document import (
    Block,
    Bullets,
    Code,
    Fold,
    Heading,
    Paragraph,
    Tabular,
    Text,
    plain,
    unfolded,
)
from services.reports.persian import without_marks
from services.reports.report import answer, secondary_tables
from services.results.steps import steps_of
from services.results.telling import description_of, told, voice_of

Envelope = dict[str, Any]


@dataclass
class _Fetched:
    """An envelope in memory, as reports read it."""

    head: ResultHead
    envelope: Envelope
    step_envelopes: Mapping[str, Envelope] = field(default_factory=dict)

    def rows(self, table: str) -> Iterator[dict[str, Any]]:
        yield from self.envelope["tables"][table]["rows"]

    def steps(self) -> dict[str, "_Fetched"]:
        return {name: _Fetched(_quiet_head(one), one) for name, one in self.step_envelopes.items()}


def show_result(
    envelope: Envelope, language: Language, steps: Mapping[str, Envelope], command: str
) -> None:
    """Print a result's findings and main tables, and its warnings on standard error.

    `command` is the one that gives this result again.
    """
    for warning in map(ResultWarning.model_validate, envelope["warnings"]):
        say(f"{'Note' if warning.routine else 'Warning'}: {_bare(warning.detail)}", err=True)
    source = told(_Fetched(_quiet_head(envelope), envelope, steps))
    head, voice = source.head, voice_of(source.head, language)
    say(_bare(voice.display.title or voice.sentence(description_of(head.model).title)))
    say(f"{head.model}, result {head.id}\n")
    if steps:
        from services.results.exports import pipeline_document  # It imports every format.

        document = pipeline_document(source, steps_of(source, language), voice, "text")
        *blocks, _ = (block for block in document.blocks if not isinstance(block, Fold))
        show(blocks)  # The last heading has only folds beneath it.
        return
    show(answer(source, voice))
    if others := secondary_tables(head, voice):
        hint = Message(
            "Further tables: {tables}. Get one with `{command}`.",
            tables=", ".join(others),
            command=f"{command} --table NAME",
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
                lines: list[Sequence[Text]] = [*[block.header] * any(block.header), *block.rows]
                first, *rest = ([*map(_bare, line)] for line in lines or [[]])
                print_table(first, rest, block.numeric)
                for note in block.notes:
                    say(_bare(note))


def _quiet_head(envelope: Envelope) -> ResultHead:
    """A head without the warnings, which have gone to standard error.

    No figure is drawn here, and a later service may send kinds that this release does not know.
    """
    return ResultHead.model_validate(envelope | {"warnings": [], "figures": []})


def _bare(text: Text) -> str:
    """Terminals show the marks of direction as boxes, and count them as columns."""
    return without_marks(plain(text))
