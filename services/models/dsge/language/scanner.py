"""Tokens, read on demand: what is a MATLAB line has to be skipped before it is scanned."""

import re
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple, TypeVar

from schemas.errors import ModelError
from schemas.names import quoted
from services.models.dsge.language import limits

Item = TypeVar("Item")

_BLANK = re.compile(r"(?:\s+|(?://|%)[^\n]*)*+")
_TOKEN = re.compile(
    r"""(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eEdD][-+]?[0-9]+)?)
    |(?P<name>[A-Za-z_][A-Za-z0-9_]*)
    |(?P<text>'[^'\n]*'|"[^"\n]*")
    |(?P<tex>\$[^$\n]*\$)
    |(?P<sign>[<>=!]=|&&|\|\||.)
    |(?P<stop>\Z)""",
    re.VERBOSE,
)
_MATLAB_LINE = re.compile(
    r"""(?:'[^'\n]*'|"[^"\n]*"|\.\.\.[^\n]*\n?|(?:%|//)[^\n]*|(?!/\*)[^\n])*+"""
)

_MATLAB_STATEMENT = re.compile(r"""(?:'[^'\n]*'|\.\.\.[^\n]*\n?|(?!/\*|//)[^\n;%])*+""")
_QUOTED = re.compile(r"""(?<![\w)\]}])'[^'\n]*'|"[^"\n]*"|(?:%|//)[^\n]*""")


class Token(NamedTuple):
    """A number, name, text, TeX name or sign; or the stop after the last of them."""

    kind: str
    text: str
    start: int


class Scanner:
    """A cursor over text whose lines each know their number in the caller's file."""

    def __init__(self, text: str, line_numbers: Sequence[int]) -> None:
        self._text, self._line_numbers = text, line_numbers
        self._breaks = [match.end() for match in re.finditer("\n", text)]
        self._depth, self._joins_lines = 0, True
        self.next = self._scan(0)

    @property
    def line(self) -> int:
        """The caller's line of the next token."""
        return self._line_at(self.next.start)

    @property
    def word(self) -> str:
        """The next token as a keyword, in which case does not count."""
        return self.next.text.lower()

    def take(self) -> Token:
        """Consume the next token."""
        token = self.next
        self.next = self._scan(token.start + len(token.text))
        return token

    def accept(self, word: str) -> bool:
        """Consume the next token if it is this sign or keyword."""
        return self.word == word and bool(self.take())

    def expect(self, word: str) -> None:
        """Consume this sign or keyword, which must come next."""
        if not self.accept(word):
            raise self.unexpected(quoted(word))

    def name(self) -> str:
        """Consume a name."""
        if self.next.kind != "name":
            raise self.unexpected("a name")
        return self.take().text

    def separated(self, read: Callable[[], Item], closing: str) -> list[Item]:
        """Items with commas between them, up to and including a closing sign."""
        items: list[Item] = []
        while not self.accept(closing):
            if items and not self.accept(","):
                raise self.unexpected(f"',' or '{closing}'")
            items.append(read())
        return items

    def unexpected(self, wanted: str) -> ModelError:
        """The error for a next token that does not fit."""
        found = quoted(self.next.text) if self.next.text else "nothing more"
        return limits.syntax_error(self.line, f"expected {wanted}, but found {found}.")

    def skip_past(self, word: str) -> None:
        """Consume everything up to and including a sign or keyword."""
        line = self.line
        while not self.accept(word):
            if self.take().kind == "stop":
                raise limits.syntax_error(line, f"the statement has no closing '{word}'.")

    def matlab_line(self, first: Token) -> str:
        """Consume the MATLAB line that starts at a token, and those that a list runs on into."""
        ends: list[int] = []
        start, opened = first.start, 0
        while not ends or (opened > 0 and self._joins_lines):
            match = _MATLAB_LINE.match(self._text, start)
            assert match
            code = _QUOTED.sub("", match.group())
            opened += sum(map(code.count, "[{")) - sum(map(code.count, "]}"))
            ends.append(match.end())
            start = match.end() + 1
            # After a list that never closes, looking again from each line would take too long.
            self._joins_lines &= opened <= 0 or start < len(self._text)
        return self._take_to(first, ends[0] if opened > 0 else ends[-1])

    def matlab_statement(self, first: Token) -> str:
        """Consume from a token to the next `;` or the end of its line."""
        match = _MATLAB_STATEMENT.match(self._text, first.start)
        assert match
        return self._take_to(first, match.end())

    def text_since(self, first: Token) -> str:
        """The text from a token up to the next one."""
        return self._text[first.start : self.next.start]

    def _take_to(self, first: Token, end: int) -> str:
        self.next = self._scan(end)
        return self._text[first.start : end]

    @contextmanager
    def nested(self) -> Iterator[None]:
        """Count a level of brackets, so that no file can exhaust Python's stack."""
        self._depth += 1
        try:
            limits.require(self.line, self._depth, limits.MAX_NESTING, "levels of nesting")
            yield
        finally:
            self._depth -= 1

    def _line_at(self, position: int) -> int:
        return self._line_numbers[bisect_right(self._breaks, position)]

    def _scan(self, position: int) -> Token:
        while True:
            blank = _BLANK.match(self._text, position)
            assert blank
            position = blank.end()
            if not self._text.startswith("/*", position):
                break
            closing = self._text.find("*/", position + 2)
            if closing < 0:
                raise UnclosedCommentError(f"Line {self._line_at(position)}: '/*' has no '*/'.")
            position = closing + 2
        match = _TOKEN.match(self._text, position)
        assert match
        return Token(str(match.lastgroup), match.group(), position)


class UnclosedCommentError(ModelError):
    """The one fault that a MATLAB line cannot excuse."""

    code = "syntax_error"


def number_of(token: Token) -> float:
    """The value of a number, whose exponent Dynare also lets start with d."""
    return float(token.text.lower().replace("d", "e"))
