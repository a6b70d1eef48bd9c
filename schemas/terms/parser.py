"""Text to a tree.

    term       := both {"or" both}
    both       := negation {"and" negation}
    negation   := "not" negation | comparison [["not"] "in" "(" term {"," term} ")"]
    comparison := sum [("<" | "<=" | ">" | ">=" | "==" | "!=") sum]
    sum        := product {("+" | "-") product}
    product    := signed {("*" | "/") signed}
    signed     := ("+" | "-") signed | atom ["^" signed]
    atom       := number | column | "text" | function "(" term {"," term} ")" | "(" term ")"

No word is reserved. `and`, `or`, `in` and `not` are operators only where a column cannot stand,
and a word is a function only before a bracket.
"""

import math
import re
from functools import lru_cache

from schemas.limits import DEEPEST_TERM
from schemas.names import quoted, unknown
from schemas.terms.tree import (
    BY_GROUP,
    CALENDAR_PARTS,
    COMPARISONS,
    FUNCTIONS,
    ROLLING,
    SHIFTS,
    SIGNATURES,
    Call,
    Function,
    Name,
    Node,
    Number,
    Operation,
    Text,
    depth,
)

IDENTIFIER = r"[^\W\d][\w\u200c\u064b-\u0655]*"

_WORDS = {"or": 1, "and": 2, "in": 4, "not": 4}  # After an operand, `not` begins `not in`.
_NOT_PRECEDENCE = 3
_ARITHMETIC = {"+": 6, "-": 6, "*": 7, "/": 7, "^": 9}
_SIGN_PRECEDENCE = 8
_SYMBOLS = dict.fromkeys(COMPARISONS, 5) | _ARITHMETIC
_LONGEST_SHIFT = 1_000_000
_TOKEN = re.compile(
    rf"""\s*(?:(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)
            |(?P<name>{IDENTIFIER})
            |`(?P<column>[^`]+)`
            |(?P<text>"[^"]*"|'[^']*')
            |(?P<symbol><=|>=|==|!=|[-+*/^<>(),])
            |(?P<end>\Z)
            |(?P<stray>\S))""",
    re.VERBOSE,
)
_HINTS = {
    "=": "Equality is written ==.",
    "&": "Conditions are joined with the words and, or and not.",
    "|": "Conditions are joined with the words and, or and not.",
}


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
        hint = _HINTS.get(
            self.token,
            "Powers are written with ^, and a column whose name has spaces or signs goes in "
            "`backticks`.",
        )
        return TermError(
            f"Cannot read the term {quoted(self.text)}: expected {wanted} at character "
            f"{self.start + 1}, found {found}. {hint}"
        )

    def refusal(self, reason: str) -> TermError:
        return TermError(f"In {quoted(self.text)}: {reason}")

    def too_deep(self) -> TermError:
        return TermError(f"The term {quoted(self.text)} is nested past the limit max_term_depth.")

    def precedence(self) -> int:
        """How tightly the next token binds as an operator; 0 if it is none."""
        return _WORDS.get(self.token, 0) if self.kind == "name" else _SYMBOLS.get(self.kind, 0)

    def expression(self, floor: int = 1, first: Node | None = None) -> Node:
        self.nesting += 1
        if self.nesting > DEEPEST_TERM:
            raise self.too_deep()
        node, previous = first or self.operand(floor), ""
        while (precedence := self.precedence()) >= floor:
            if previous in COMPARISONS and self.kind in COMPARISONS:
                raise self.unexpected("brackets or `and`, as in a < b and b < c,")
            if previous in ("in", "not") and precedence >= _WORDS["in"]:
                raise self.unexpected("brackets, as in (x in (1, 2))*z,")
            previous = operator = self.advance()
            if operator in ("in", "not"):
                node = self.membership(node, negated=operator == "not")
            else:
                right = self.expression(precedence if operator == "^" else precedence + 1)
                node = Operation(operator, node, right)
        self.nesting -= 1
        return node

    def operand(self, floor: int) -> Node:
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
                if name == "not" and self.begins_negated():
                    return self.negation(floor)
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

    def begins_negated(self) -> bool:
        """Whether `not` is followed by an operand. In `not - 1` and `not or x` it is a column."""
        if self.kind == "name":
            return self.token not in ("and", "or", "in")
        return self.kind in ("number", "text", "column", "(")

    def negation(self, floor: int) -> Node:
        first = self.operand(floor) if self.kind == "(" else None
        # By precedence `not(d)*x` would be not (d*x), which is seldom what its writer meant.
        if floor > _NOT_PRECEDENCE or (first and self.kind in _ARITHMETIC):
            raise self.refusal("beside arithmetic, `not` needs brackets: (not d)*x or not (d*x).")
        return Call("not", self.expression(_NOT_PRECEDENCE, first))

    def membership(self, subject: Node, *, negated: bool) -> Node:
        if negated:
            if (self.kind, self.token) != ("name", "in"):
                raise self.unexpected("`in` after `not`")
            self.advance()
        self.expect("(", "a list in brackets")
        node = Function("in", (subject, *self.arguments()))
        return Call("not", node) if negated else node

    def arguments(self) -> tuple[Node, ...]:
        """The terms up to a closing bracket."""
        found = [self.expression()]
        while self.kind == ",":
            self.advance()
            found.append(self.expression())
        self.expect(")", "a comma or a closing bracket")
        return tuple(found)

    def call(self, function: str) -> Node:
        if function not in FUNCTIONS:
            raise self.refusal(unknown("function", function, FUNCTIONS))
        self.advance()
        if function in SIGNATURES:
            arguments = self.arguments()
            if not _fits(function, arguments):
                raise self.refusal(f"write {SIGNATURES[function][0]}.")
            return Function(function, arguments)
        argument, periods = self.expression(), 1
        if function in ROLLING:
            self.expect(",", "a comma and the length of the window")
            periods = self.periods(2 if function == "rolling_std_dev" else 1)
        elif function in SHIFTS and self.kind == ",":
            self.advance()
            periods = self.periods(0)
        self.expect(")", "a closing bracket")
        if function in CALENDAR_PARTS and not isinstance(argument, Name):
            raise self.refusal(f"{function}() takes a column of periods or dates.")
        return Call(function, argument, periods)

    def periods(self, fewest: int) -> int:
        if not self.token.isdecimal() or not fewest <= float(self.token) <= _LONGEST_SHIFT:
            raise self.unexpected(f"a whole number of periods from {fewest} to {_LONGEST_SHIFT:,}")
        return int(float(self.expect("number", "a whole number of periods")))


def _fits(function: str, arguments: tuple[Node, ...]) -> bool:
    """Whether the arguments are as many, and of the kinds, that the function takes."""
    _, fewest, most = SIGNATURES[function]
    if not fewest <= len(arguments) <= most:
        return False
    if function in BY_GROUP:
        return all(isinstance(column, Name) for column in arguments[1:])
    if function in ("round", "ntile") and len(arguments) > 1:
        count = arguments[1]
        low, high = (-15, 15) if function == "round" else (1, 1e9)
        return isinstance(count, Number) and count.value % 1 == 0 and low <= count.value <= high
    return True
