"""Markdown, with tables as GitHub reads them."""

import re

from services.reports.document import (
    Block,
    Bullets,
    Code,
    Document,
    Fold,
    Heading,
    Link,
    Paragraph,
    Picture,
    Prose,
    Tabular,
    Text,
    unfolded,
)

# An underscore inside a word is no markup, and names are full of them.
_MARKUP = re.compile(r"[\\`*\[\]|#~$]|(?<![^\W_])_|_(?![^\W_])|(?<=\w):(?=//)|(?<=www)\.")
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})


def to_markdown(document: Document) -> str:
    """The text."""
    top = [f"# {_text(document.title)}", _text(document.subtitle)]
    return "\n\n".join(filter(None, [*top, *map(_block, unfolded(document.blocks))])) + "\n"


def _block(block: Block) -> str:
    match block:
        case Heading(text, level):
            return f"{'#' * level} {_text(text)}"
        case Paragraph(text):
            return _text(text)
        case Bullets(items):
            return "\n".join(f"- {_text(item)}" for item in items)
        case Code(text):
            return f"```json\n{text}\n```"
        case Picture() | Fold():
            return ""
        case Tabular():
            return _table(block)


def _table(table: Tabular) -> str:
    rules = ["---:" if j in table.numeric else "---" for j in range(len(table.header))]
    rows = [map(_text, table.header), rules, *(map(_text, row) for row in table.rows)]
    lines = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    return "\n\n".join([lines, *map(_text, table.notes)])


def _text(text: Text) -> str:
    if isinstance(text, Link):
        return f"[{_text(text.text)}]({text.target})"
    if isinstance(text, Prose):
        parts = (
            f"`{p}`".replace("|", r"\|") if is_code else _escaped(p) for p, is_code in text.parts()
        )
        return " ".join("".join(parts).split())
    return " ".join(_escaped(text).split())


def _escaped(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", text).translate(_ENTITIES)
