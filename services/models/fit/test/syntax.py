"""Expressions and equations in the coefficients, as trees. They have the syntax of terms."""

import itertools
import re

from schemas.names import quoted
from schemas.terms import Name, Node, Number, Operation, TermError, parse_term, walk

_QUOTED = r"""`[^`]*`|"[^"]*"|'[^']*'"""
_PIECE = re.compile(rf"{_QUOTED}|[<>!=]=|(?P<equals>=)")
_MARK = " "  # Names are compared without their outer spaces, so the mark changes no match.


def parse_expression(text: str) -> Node:
    """The tree of an expression, in which a plain name that stood in backticks is marked."""
    parse_term(text)  # So that an error quotes the text as it was typed.
    return parse_term(re.sub(_QUOTED, _marked, text))


def parse_equation(text: str) -> list[tuple[Node, Node]]:
    """The pairs of sides that are said to be equal: two for `a = b = 0`, and `a` means `a = 0`."""
    cuts = [piece.start() for piece in _PIECE.finditer(text) if piece["equals"]]
    ends = itertools.pairwise([-1, *cuts, len(text)])
    sides = [text[start + 1 : stop].strip() for start, stop in ends]
    if not all(sides):
        raise TermError(f"The equation {quoted(text)} has an empty side.")
    trees = [parse_expression(side) for side in sides]
    return list(itertools.pairwise(trees if cuts else [*trees, Number(0)]))


def has_marked_name(node: Node) -> bool:
    """Whether the caller set a name apart, as in `x`^2: the square of the coefficient of x."""
    return any(isinstance(part, Name) and part.column.startswith(_MARK) for part in walk(node))


def is_arithmetic(node: Node) -> bool:
    """Whether a node is a step that a function of the coefficients may take."""
    if isinstance(node, Operation):
        return node.operator in ("+", "-", "*", "/", "^")
    functions = ("log", "exp", "sqrt", "abs", "asinh")
    return isinstance(node, Number) or getattr(node, "function", None) in functions


def _marked(match: re.Match[str]) -> str:
    text = match[0]
    return f"`{_MARK}{text[1:]}" if text[0] == "`" and text[1:-1].isidentifier() else text
