"""The syntax of terms such as `lag(log(emp), 1)`: text in, a tree out, and nothing evaluated.

    comparison := sum [("<" | "<=" | ">" | ">=" | "==" | "!=") sum]
    sum        := product {("+" | "-") product}
    product    := signed {("*" | "/") signed}
    signed     := ("+" | "-") signed | atom ["^" signed]
    atom       := number | column | "text" | function "(" comparison ["," whole] ")"
                | "(" comparison ")"

Trees compare by value, so two spellings of a term that differ in spaces or brackets are equal.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

from schemas.limits import DEEPEST_TERM
from schemas.names import quoted, unknown

SHIFTS = ("lag", "lead", "diff")
FUNCTIONS = ("log", "exp", "sqrt", "abs", "pos", "neg", "cumsum", "C", *SHIFTS)
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")

_PRECEDENCE = dict.fromkeys(COMPARISONS, 1) | {"+": 2, "-": 2, "*": 3, "/": 3, "^": 5}
_SIGN_PRECEDENCE = 4
_LONGEST_SHIFT = 1_000_000
_TOKEN = re.compile(
    r"""\s*(?:(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)
            |(?P<name>[^\W\d][\w\u200c\u064b-\u0655]*)
            |`(?P<column>[^`]+)`
            |(?P<text>"[^"]*"|'[^']*')
            |(?P<symbol><=|>=|==|!=|[-+*/^<>(),])
            |(?P<end>\Z)
            |(?P<stray>\S))""",
    re.VERBOSE,
)


@dataclass(frozen=True)
class Number:
    """A constant."""

    value: float


@dataclass(frozen=True)
class Text:
    """A quoted label, to compare a column with."""

    value: str


@dataclass(frozen=True)
class Name:
    """A column."""

    column: str


@dataclass(frozen=True)
class Call:
    """A function of one term; `periods` is the k of `lag`, `lead` and `diff`."""

    function: str
    argument: "Node"
    periods: int = 1


@dataclass(frozen=True)
class Operation:
    """Arithmetic on two terms, or their comparison."""

    operator: str
    left: "Node"
    right: "Node"


Node = Number | Text | Name | Call | Operation


class TermError(ValueError):
    """The text is no term."""


@lru_cache(maxsize=4096)
def parse_term(text: str) -> Node:
    """The tree of a term."""
    parser = _Parser(text)
    tree = parser.expression()
    parser.expect("end", "an operator or the end")
    if depth(tree) > DEEPEST_TERM:
        raise parser.too_deep()
    return tree


def children(node: Node) -> tuple[Node, ...]:
    """The terms that a node is made of."""
    if isinstance(node, Operation):
        return node.left, node.right
    return (node.argument,) if isinstance(node, Call) else ()


def walk(node: Node) -> Iterator[Node]:
    """A node and everything beneath it."""
    yield node
    for child in children(node):
        yield from walk(child)


def depth(node: Node) -> int:
    """The levels of a tree, counted without recursion so that any tree can be measured."""
    level, levels = [node], 0
    while level:
        level, levels = [child for parent in level for child in children(parent)], levels + 1
    return levels


def unlagged(node: Node) -> Node:
    """The v of `lag(v, j)`; any other term as it is."""
    while isinstance(node, Call) and node.function == "lag":
        node = node.argument
    return node


def numeric_parts(node: Node) -> Iterator[Name | Text]:
    """The columns and labels that a term computes with, as opposed to merely telling apart."""
    match node:
        case Name() | Text():
            yield node
        case Call("C", Name()):
            pass
        case Operation("==" | "!=", Name(), Text()) | Operation("==" | "!=", Text(), Name()):
            pass
        case _:
            for child in children(node):
                yield from numeric_parts(child)


def spell(node: Node) -> str:
    """A term as text, for parts that the caller never typed on their own."""
    match node:
        case Number(value):
            return f"{value:.15g}"
        case Text(label):
            return f'"{label}"'
        case Name(column):
            return column if column.isidentifier() else f"`{column}`"
        case Call(function, argument, periods):
            return f"{function}({spell(argument)}{f', {periods}' if function in SHIFTS else ''})"
        case Operation(operator, left, right):
            sides = (
                f"({spell(s)})" if isinstance(s, Operation) else spell(s) for s in (left, right)
            )
            return operator.join(sides)


class _Parser:
    """Precedence climbing over the tokens of one term."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.position = self.start = self.nesting = 0
        self.kind = self.token = ""
        self.advance()

    def advance(self) -> str:
        passed = self.token
        match = _TOKEN.match(self.text, self.position)
        assert match is not None  # `end` and `stray` between them match anything.
        group = str(match.lastgroup)
        self.token, self.start, self.position = match[group], match.start(group), match.end()
        self.kind = self.token if group == "symbol" else group
        return passed

    def expect(self, kind: str, description: str) -> str:
        if self.kind != kind:
            raise self.unexpected(description)
        return self.advance()

    def unexpected(self, wanted: str) -> TermError:
        found = "the end" if self.kind == "end" else quoted(self.token, 20)
        return TermError(
            f"Cannot read the term {quoted(self.text)}: expected {wanted} at character "
            f"{self.start + 1}, found {found}. Powers are written with ^, and a column whose name "
            "has spaces or signs goes in `backticks`."
        )

    def too_deep(self) -> TermError:
        return TermError(f"The term {quoted(self.text)} is nested past the limit max_term_depth.")

    def expression(self, floor: int = 1) -> Node:
        self.nesting += 1
        if self.nesting > DEEPEST_TERM:
            raise self.too_deep()
        node, compared = self.operand(), False
        while (precedence := _PRECEDENCE.get(self.kind, 0)) >= floor:
            if compared and self.kind in COMPARISONS:
                raise self.unexpected("brackets, as in (a < b)*(b < c),")
            operator = self.advance()
            compared = operator in COMPARISONS
            right = self.expression(precedence if operator == "^" else precedence + 1)
            node = Operation(operator, node, right)
        self.nesting -= 1
        return node

    def operand(self) -> Node:
        match self.kind:
            case "+" | "-":
                return self.signed()
            case "number" if math.isfinite(float(self.token)):
                return Number(float(self.advance()))
            case "text":
                return Text(self.advance()[1:-1])
            case "column":
                return Name(self.advance())
            case "name":
                name = self.advance()
                return self.call(name) if self.token == "(" else Name(name)
        self.expect("(", "a column, a number or a bracket")
        node = self.expression()
        self.expect(")", "a closing bracket")
        return node

    def signed(self) -> Node:
        sign, node = self.advance(), self.expression(_SIGN_PRECEDENCE)
        if sign == "+":
            return node
        return Number(-node.value) if isinstance(node, Number) else Operation("*", Number(-1), node)

    def call(self, function: str) -> Node:
        if function not in FUNCTIONS:
            raise TermError(f"In {quoted(self.text)}: {unknown('function', function, FUNCTIONS)}")
        self.advance()
        argument, periods = self.expression(), 1
        if function in SHIFTS and self.kind == ",":
            self.advance()
            if not self.token.isdecimal() or float(self.token) > _LONGEST_SHIFT:
                raise self.unexpected(f"a whole number of periods from 0 to {_LONGEST_SHIFT:,}")
            periods = int(self.expect("number", "a whole number of periods"))
        self.expect(")", "a closing bracket")
        return Call(function, argument, periods)
