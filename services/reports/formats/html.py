"""One self-contained page, which asks nothing of the network and runs no script."""

import re
from functools import cache

import jinja2
from markupsafe import Markup, escape

from services.reports.document import Document, Link, Prose, Text, plain

_STARRED = re.compile(r"(.*\d\)?)(\*{0,3})")


def to_html(document: Document) -> str:
    """The page."""
    return _template().render(document=document)


@cache
def _template() -> jinja2.Template:
    loader = jinja2.PackageLoader("services.reports", "formats")
    environment = jinja2.Environment(
        loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {"text": _text, "figure": _figure, "plain": plain}
    environment.globals["kind"] = lambda block: type(block).__name__
    return environment.get_template("page.html")


def _text(text: Text) -> Markup:
    if isinstance(text, Link):
        return Markup('<a href="{}">{}</a>').format(text.target, _text(text.text))
    if isinstance(text, Prose):
        code = Markup("<code>{}</code>")
        return Markup().join(
            code.format(part) if is_code else part for part, is_code in text.parts()
        )
    # Isolated, a Persian label runs right to left without turning the punctuation round it.
    return escape(text) if text.isascii() else Markup("<bdi>{}</bdi>").format(text)


def _figure(text: Text) -> Markup:
    """A number whose stars hang in the margin, so that the digits of a column line up."""
    if isinstance(text, str) and (match := _STARRED.fullmatch(text)) and match[2]:
        return Markup("{}<sup>{}</sup>").format(match[1], match[2])
    return _text(text)
