"""A tree as text, and the one spelling that equal terms share."""

import re
from dataclasses import replace
from functools import reduce

from schemas.names import fold
from schemas.terms.parser import IDENTIFIER, TermError, parse_term
from schemas.terms.tree import (
    ELEMENTWISE,
    MIRRORED,
    ROLLING,
    SHIFTS,
    Call,
    Function,
    Name,
    Node,
    Number,
    Operation,
    Text,
    children,
    walk,
    with_children,
)

_COMMUTATIVE = ("+", "*", "and", "or")
_DUMMY = re.compile(r"((?:`[^`]*`|[^`\[])+)(\[.*\])", re.DOTALL)


def spell(node: Node) -> str:
    """A term as text that parses to the same tree."""
    match node:
        case Number(value):
            short = f"{value:.15g}"
            return short if float(short) == value else repr(value)
        case Text(label):
            return f"'{label}'" if '"' in label else f'"{label}"'
        case Name(column):
            is_plain = column.isidentifier() and re.fullmatch(IDENTIFIER, column)
            return column if is_plain else f"`{column}`"
        case Call("not", argument):
            return f"not ({spell(argument)})"
        case Call(function, argument, periods) if function in (*SHIFTS, *ROLLING):
            return f"{function}({spell(argument)}, {periods})"
        case Function("in", (subject, *choices)):
            return f"{_operand(subject)} in ({', '.join(map(spell, choices))})"
        case Call(function) | Function(function):
            return f"{function}({', '.join(map(spell, children(node)))})"
        case Operation("^", Number(base), exponent) if spell(Number(base)).startswith("-"):
            return f"({spell(Number(base))})^{_operand(exponent)}"
        case Operation(operator, left, right):
            between = f" {operator} " if operator.isalpha() else operator
            return f"{_operand(left)}{between}{_operand(right)}"


def canonical(name: str) -> str:
    """The spelling that all ways to write a term share, by which rows of results are matched.

    It sees through spaces, brackets, letter variants, default arguments, the order of a sum or a
    product, and the place of a lag, as in `log(lag(x))` and `lag(log(x), 1)`. A dummy keeps its
    `[level]`, and a name that is no term comes back as it is.
    """
    dummy = _DUMMY.fullmatch(name)
    for term, level in [(name, ""), *([dummy.groups()] if dummy else [])]:
        try:
            return spell(_normal(parse_term(term))) + fold(level)
        except TermError:
            continue
    return name


def _operand(node: Node) -> str:
    is_logic = isinstance(node, Call | Function) and node.function in ("not", "in")
    return f"({spell(node)})" if is_logic or isinstance(node, Operation) else spell(node)


def _normal(node: Node) -> Node:
    node = with_children(node, [_normal(child) for child in children(node)])
    match node:
        case Name(column):
            return Name(fold(column) or column)
        case Text(label):
            return Text(fold(label))
        case Call("lag" | "lead", argument, 0) | Operation("^", argument, Number(1)):
            return argument
        case Call("lag" | "lead" as shift, Call(inner, argument, j), k) if inner == shift:
            return Call(shift, argument, j + k)
        case Call(function, Call("lag" | "lead" as shift, argument, k)) if function in (
            *ELEMENTWISE,
            *ROLLING,
            "diff",
        ):
            return Call(shift, replace(node, argument=argument), k)
        case Function("round", (argument, Number(0))):
            return Function("round", (argument,))
    # The levels in the name of a product of dummies follow the order in which it was typed.
    n_factors = sum(isinstance(part, Call) and part.function == "C" for part in walk(node))
    return node if n_factors > 1 else _ordered(node)


def _ordered(node: Node) -> Node:
    """A node whose parts are sorted, wherever their order does not matter."""
    match node:
        case Operation(operator) if operator in _COMMUTATIVE:
            parts = sorted(_chain(node, operator), key=spell)
            return reduce(lambda left, right: Operation(operator, left, right), parts)
        case Operation(operator, left, right) if operator in MIRRORED:
            ranks = [(isinstance(side, Number | Text), spell(side)) for side in (left, right)]
            return Operation(MIRRORED[operator], right, left) if ranks[0] > ranks[1] else node
        case Function("min" | "max" as function, arguments):
            return Function(function, tuple(sorted(arguments, key=spell)))
        case Function("in", (subject, *choices)):
            return Function("in", (subject, *sorted(set(choices), key=spell)))
    return node


def _chain(node: Node, operator: str) -> list[Node]:
    if isinstance(node, Operation) and node.operator == operator:
        return _chain(node.left, operator) + _chain(node.right, operator)
    return [node]
