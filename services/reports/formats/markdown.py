"""Markdown, with tables as GitHub reads them."""

import re

from services.reports import persian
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
from services.reports.numbers import is_printed_number

# An underscore inside a word is no markup, and names are full of them.
_MARKUP = re.compile(r"[\\`*\[\]|#~$]|(?<![^\W_])_|_(?![^\W_])|(?<=\w):(?=//)|(?<=www)\.")
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})


def to_markdown(document: Document) -> str:
    """The text."""
    top = [f"# {_text(document.title)}", _text(document.subtitle)]
    parts = [*top, *map(_block, unfolded(document.blocks))]
    if document.language == "fa":  # Markdown has no direction of its own.
        parts = ['<div dir="rtl">', *parts, "</div>"]
    return "\n\n".join(filter(None, parts)) + "\n"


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
    rows = [map(_text, table.header), rules, *(map(_cell, row) for row in table.rows)]
    lines = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    return "\n\n".join([lines, *map(_text, table.notes)])


def _cell(cell: Text) -> str:
    """A number in Persian digits is isolated, or its sign and brackets would change sides."""
    text = _text(cell)
    is_persian_number = isinstance(cell, str) and not cell.isascii() and is_printed_number(cell)
    return persian.LEFT_TO_RIGHT + text + persian.END if is_persian_number else text


def _text(text: Text) -> str:
    if isinstance(text, Link):
        return f"[{_text(text.text)}]({text.href})"
    if isinstance(text, Prose):
        parts = (
            f"`{p}`".replace("|", r"\|") if is_code else _escaped(p) for p, is_code in text.parts()
        )
        return " ".join("".join(parts).split())
    return " ".join(_escaped(text).split())


def _escaped(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", text).translate(_ENTITIES)
