"""A document as a list of blocks, which each text format knows how to set.

A plain `str` is anyone's text and is always escaped. Only `Prose`, which is ours, may hold markup.
"""

from dataclasses import dataclass, field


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


Text = str | Link


@dataclass(frozen=True)
class Heading:
    """The start of a section; at level 3, of a part of one."""

    text: str
    level: int = 2


@dataclass(frozen=True)
class Paragraph:
    """Running text."""

    text: Text


@dataclass(frozen=True)
class Bullets:
    """A list. Warnings are set so that they stand out."""

    items: list[Text]
    are_warnings: bool = False


@dataclass(frozen=True)
class Code:
    """JSON, set as it is."""

    text: str


@dataclass(frozen=True)
class Picture:
    """A figure that has been drawn."""

    caption: str
    svg: str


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


Block = Heading | Paragraph | Bullets | Code | Picture | Tabular


@dataclass(frozen=True)
class Document:
    """A report, a diff, a reference page or the index."""

    title: str
    subtitle: str
    blocks: list[Block]


def section(title: str, *blocks: Block) -> list[Block]:
    """Blocks under a heading, less any that are empty; nothing if all are."""
    empty = (Bullets([]), Bullets([], are_warnings=True))
    kept = [b for b in blocks if b not in empty and not (isinstance(b, Tabular) and not b.rows)]
    return [Heading(title), *kept] if kept else []


def plain(text: Text) -> str:
    """The words alone."""
    return text.text if isinstance(text, Link) else text
