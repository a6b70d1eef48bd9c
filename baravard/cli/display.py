"""Documents in the terminal."""

import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from baravard.cli.common import print_table, print_warnings, say
from baravard.client import Result
from schemas.results import ResultHead
from services.reports.document import (
    Block,
    Bullets,
    Code,
    Heading,
    Paragraph,
    Tabular,
    plain,
    unfolded,
)
from services.reports.report import answer
from services.reports.voice import Voice


@dataclass
class _Fetched:
    """An envelope in memory, as reports read it."""

    head: ResultHead
    envelope: dict[str, Any]

    def rows(self, table: str) -> Iterator[dict[str, Any]]:
        yield from self.envelope["tables"][table]["rows"]


def show_result(result: Result) -> None:
    """Print a result's warnings, summary and tables."""
    print_warnings(result.warnings)
    say(f"{result.model}, result {result.id}")
    show(answer(_Fetched(ResultHead.model_validate(result.envelope), result.envelope), Voice()))


def show(blocks: list[Block]) -> None:
    """Print blocks as plain text."""
    for block in unfolded(blocks):
        match block:
            case Heading(text, level):
                say(f"\n{text}\n{('=' if level == 2 else '-') * len(text)}")
            case Paragraph(text):
                say(textwrap.fill(plain(text), 100))
            case Bullets(items):
                say(
                    "\n".join(
                        textwrap.fill(f"- {plain(i)}", 100, subsequent_indent="  ") for i in items
                    )
                )
            case Code(text):
                say(text)
            case Tabular():
                print_table(block.header, ([*map(plain, row)] for row in block.rows), block.numeric)
                for note in block.notes:
                    say(note)
