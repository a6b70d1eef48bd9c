"""One self-contained page, which asks nothing of the network and runs no script."""

import re
from functools import cache

import jinja2
from markupsafe import Markup, escape

from services.reports import persian
from services.reports.document import Document, Link, Prose, Text, plain
from services.reports.fonts import font_faces
from services.reports.numbers import is_printed_number

_STARRED = re.compile(r"(\S*?)(\*{0,3})(?: (\(.*\)))?")
_ISOLATE = re.compile("([\u2066-\u2069])")
_OPENINGS = {
    persian.LEFT_TO_RIGHT: '<bdi dir="ltr">',
    persian.RIGHT_TO_LEFT: '<bdi dir="rtl">',
    persian.BY_FIRST_LETTER: "<bdi>",
}


def to_html(document: Document) -> str:
    """The page. It carries its font if it has Persian text, or figures, which are set in it."""
    is_rtl = document.language == "fa"
    body = _environment().get_template("blocks.html").render(document=document, is_rtl=is_rtl)
    needs_font = "<svg" in body or persian.runs_right_to_left(body)
    page = _environment().get_template("page.html")
    return page.render(
        title=persian.without_marks(document.title),
        language=document.language,
        direction="rtl" if is_rtl else "ltr",
        fonts=Markup(font_faces() if needs_font else ""),
        body=Markup(body),
    )


@cache
def _environment() -> jinja2.Environment:
    loader = jinja2.PackageLoader("services.reports", "formats")
    environment = jinja2.Environment(
        loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {
        "text": _text,
        "figure": _figure,
        "plain": plain,
        "breakable": _breakable,
    }
    environment.globals["kind"] = lambda block: type(block).__name__
    return environment


def _text(text: Text, is_rtl: bool) -> Markup:
    """Text, isolated as a whole if it runs against the page."""
    if isinstance(text, Link):
        return Markup('<a href="{}">{}</a>').format(text.href, _text(text.text, is_rtl))
    if isinstance(text, Prose):
        code = Markup("<code>{}</code>")
        inner = Markup().join(
            code.format(part) if is_code else _isolated(part) for part, is_code in text.parts()
        )
    else:
        inner = _isolated(text)
    if is_rtl and text and not persian.runs_right_to_left(text):
        return Markup('<bdi dir="ltr">{}</bdi>').format(inner)
    if not is_rtl and persian.runs_right_to_left(text):
        return Markup("<bdi>{}</bdi>").format(inner)
    return inner


def _isolated(text: str) -> Markup:
    """Escaped text with Unicode's isolates as elements, each of which is sure to be closed."""
    if text.isascii():
        return escape(text)
    pieces, depth = [], 0
    for piece in _ISOLATE.split(text):
        if piece in _OPENINGS:
            pieces.append(_OPENINGS[piece])
            depth += 1
        elif piece != persian.END:
            pieces.append(escape(piece))
        elif depth:
            pieces.append("</bdi>")
            depth -= 1
    return Markup("".join(pieces) + "</bdi>" * depth)


def _breakable(heading: Markup) -> Markup:
    """A heading that may wrap inside a long term, after a bracket or an underscore."""
    return Markup(re.sub(r"(?<=\w)[(_]", r"\g<0><wbr>", str(heading)))


def _figure(text: Text, is_rtl: bool) -> Markup:
    """A number whose stars hang in the margin, so that the digits of a column line up."""
    if not isinstance(text, str) or not is_printed_number(text):
        return _text(text, is_rtl)
    text = text.replace("-", "−")
    if not (match := _STARRED.fullmatch(text)):
        return escape(text)
    number, marks, second = match.groups()
    return (
        escape(number)
        + (Markup("<sup>{}</sup>").format(marks) if marks else "")
        + (Markup(" <small>{}</small>").format(second) if second else "")
    )
