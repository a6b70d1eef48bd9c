"""MATLAB text as statements, each a list of tokens."""

import re
from collections.abc import Iterator
from typing import NamedTuple

_BLANK = re.compile(
    r"(?:[ \t\r\f]+|%\{[ \t\r]*\n(?s:.*?)(?:\n[ \t]*%\}|\Z)|(?:%|//|#)[^\n]*|\.\.\.[^\n]*\n?)*+"
)
_TOKEN = re.compile(
    r"""(?P<number>(?:[0-9]+(?:\.(?![*/^']|\.\.)[0-9]*)?|\.[0-9]+)(?:[eEdD][-+]?[0-9]+)?)
    |(?P<name>[A-Za-z_][A-Za-z0-9_]*)
    |(?P<text>'(?:[^'\n]|'')*+'|"(?:[^"\n]|"")*+")
    |(?P<sign>[<>=~!]=|&&|\|\||\.[*/^']|.|\n)""",
    re.VERBOSE,
)
_ENDS_VALUE = (")", "]", "}", "'", ".'")
_STARTS_VALUE = ("(", "[", "{", "@", "~", "!")


class Token(NamedTuple):
    """A number, name, text or sign."""

    kind: str
    text: str
    line: int


def statements(text: str, line: int) -> Iterator[list[Token]]:
    """Cut text at each `;`, `,` and line end outside brackets."""
    tokens: list[Token] = []
    brackets: list[str] = []
    position = 0
    while True:
        blank = _BLANK.match(text, position)
        assert blank
        line, position = line + blank.group().count("\n"), blank.end()
        if not (match := _TOKEN.match(text, position)):
            break
        token = Token(str(match.lastgroup), match.group(), line)
        after_value = bool(tokens) and (tokens[-1].kind != "sign" or tokens[-1].text in _ENDS_VALUE)
        in_list = bool(brackets) and brackets[-1] != "("
        if after_value and text[position] == "'" and not blank.group():
            token = Token("sign", "'", line)
        position += len(token.text)
        if in_list and after_value and blank.group() and _starts_value(token, text, position):
            tokens.append(Token("sign", ",", line))
        line += token.text == "\n"
        if token.text in ("(", "[", "{"):
            brackets.append(token.text)
        elif token.text in (")", "]", "}"):
            del brackets[-1:]
        if (token.text == "\n" and not in_list) or (token.text in (";", ",") and not brackets):
            yield tokens
            tokens, brackets = [], []
        else:
            tokens.append(token._replace(text=";") if token.text == "\n" else token)
    yield tokens


def _starts_value(token: Token, text: str, after: int) -> bool:
    """In a list a blank parts two values: [a -b] has two, and [a - b] has one."""
    if token.text in ("+", "-"):
        return not text[after : after + 1].isspace()
    return token.kind != "sign" or token.text in _STARTS_VALUE
