"""A document as a list of blocks, which each text format knows how to set.

A plain `str` is anyone's text and is always escaped. Only `Prose`, which is ours, may hold markup.
A `Message` may stand wherever text does, and `spoken` puts it into the reader's language.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from schemas.messages import Language, Message
from schemas.paths import rooted
from services.reports.numbers import is_printed_number
from services.reports.voice import Voice


class Prose(str):
    """Our own words, in which `backticks` mark code."""

    __slots__ = ()

    def parts(self) -> list[tuple[str, bool]]:
        """Its stretches of text, each with whether it is code."""
        return [(text, bool(n % 2)) for n, text in enumerate(self.split("`")) if text]


@dataclass(frozen=True)
class Link:
    """Text that leads to a path of ours."""

    text: str
    target: str

    @property
    def href(self) -> str:
        """The target as a reader must ask for it, who may be behind a proxy."""
        return rooted(self.target)


Text = str | Link


@dataclass(frozen=True)
class Heading:
    """The start of a section; at level 3, of a part of one."""

    text: str
    level: int = 2
    is_part: bool = False
    """Whether it begins a report within the report, as that of a pipeline's step."""


@dataclass(frozen=True)
class Paragraph:
    """Running text. A `lead` opens a page, and an `aside` is set small."""

    text: Text
    style: Literal["plain", "lead", "aside"] = "plain"


@dataclass(frozen=True)
class Bullets:
    """A list. Warnings and findings are set so that they stand out."""

    items: list[Text]
    are_warnings: bool = False
    are_findings: bool = False


@dataclass(frozen=True)
class Code:
    """JSON, set as it is."""

    text: str


@dataclass(frozen=True)
class Picture:
    """A figure that has been drawn: as SVG for a page, or as PNG for Word."""

    caption: str
    svg: str = ""
    png: bytes = b""
    is_wide: bool = False
    """Whether it has too many panels abreast to be shrunk to a phone's width."""


@dataclass(frozen=True)
class Tabular:
    """A table whose cells are ready to print."""

    header: list[str]
    rows: list[list[Text]]
    numeric: frozenset[int] = frozenset()
    """The columns that are set flush right."""
    rule_before: int | None = None
    """A row with a rule above it, as between estimates and statistics."""
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Fold:
    """A section that a page shows closed. Other formats set it as any other."""

    title: str
    blocks: "list[Block]"
    level: int = 2


Block = Heading | Paragraph | Bullets | Code | Picture | Tabular | Fold


@dataclass(frozen=True)
class Document:
    """A report, a diff, a reference page or the index."""

    title: str
    subtitle: str
    blocks: list[Block]
    language: Language = "en"


def section(title: str, *blocks: Block, level: int = 2) -> list[Block]:
    """Blocks under a heading, less any that are empty; nothing if all are."""
    kept = [block for block in blocks if not _is_empty(block)]
    return [Heading(title, level), *kept] if kept else []


def folded(title: str, *blocks: Block, level: int = 2) -> list[Block]:
    """A section that is folded away; nothing if it is empty."""
    kept = [block for block in blocks if not _is_empty(block)]
    return [Fold(title, kept, level)] if kept else []


def unfolded(blocks: Sequence[Block]) -> Iterator[Block]:
    """Blocks with a heading in place of each fold."""
    for block in blocks:
        if isinstance(block, Fold):
            yield Heading(block.title, block.level)
            yield from unfolded(block.blocks)
        else:
            yield block


def spoken(document: Document, voice: Voice) -> Document:
    """A document in a language: its messages said, its numbers' digits and its links to match."""
    title, subtitle, blocks = _said([document.title, document.subtitle, document.blocks], voice)
    return Document(title, subtitle, blocks, voice.language)


def _said(part: Any, voice: Voice) -> Any:
    if isinstance(part, str):
        return voice.say(part) if isinstance(part, Message) else part
    if isinstance(part, list):
        return [_said(item, voice) for item in part]
    if not isinstance(part, Block | Link):
        return part
    part = replace(part, **{name: _said(value, voice) for name, value in vars(part).items()})
    if isinstance(part, Link) and voice.language != "en" and part.target.startswith("/v1/"):
        return Link(
            part.text, f"{part.target}{'&' if '?' in part.target else '?'}lang={voice.language}"
        )
    if isinstance(part, Tabular) and voice.language != "en":
        for row in part.rows:
            for j in part.numeric:
                if j < len(row) and is_printed_number(cell := plain(row[j])):
                    row[j] = voice.digits(cell)
    return part


def _is_empty(block: Block) -> bool:
    if isinstance(block, Bullets):
        return not block.items
    return isinstance(block, Tabular) and not block.rows


def plain(text: Text) -> str:
    """The words alone."""
    return text.text if isinstance(text, Link) else text
