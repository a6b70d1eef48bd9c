"""The nodes of a term's tree, and the ways to walk and rewrite one.

Trees compare by value, so two spellings of a term that differ in spaces or brackets are equal.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "==", "!=": "!="}

ELEMENTWISE = ("log", "exp", "sqrt", "abs", "pos", "neg", "floor", "asinh")
SHIFTS = ("lag", "lead", "diff")
ROLLING = ("rolling_mean", "rolling_sum", "rolling_std_dev")
ALONG_TIME = ("cumsum", "stock", *SHIFTS, *ROLLING)
CALENDAR_PARTS = ("year", "quarter", "month")
BY_GROUP = ("mean_by", "sum_by")

# The functions of several terms: how each is written, and its fewest and most arguments.
SIGNATURES = {
    "if": ("if(condition, a, b)", 3, 3),
    "min": ("min(a, b, ...)", 2, 100),
    "max": ("max(a, b, ...)", 2, 100),
    "coalesce": ("coalesce(a, b, ...)", 2, 100),
    "round": ("round(x) or round(x, digits), with a whole number of digits from -15 to 15", 1, 2),
    "stock": ("stock(flow, rate, first)", 3, 3),
    "mean_by": ("mean_by(x, column, ...)", 2, 11),
    "sum_by": ("sum_by(x, column, ...)", 2, 11),
    "ntile": ("ntile(x, n) or ntile(x, n, weight), with a whole number n from 1", 2, 3),
}
FUNCTIONS = (
    *ELEMENTWISE,
    *SHIFTS,
    *ROLLING,
    *CALENDAR_PARTS,
    *SIGNATURES,
    "cumsum",
    "missing",
    "C",
)


@dataclass(frozen=True)
class Number:
    """A constant."""

    value: float


@dataclass(frozen=True)
class Text:
    """A quoted label or period, to compare a column with."""

    value: str


@dataclass(frozen=True)
class Name:
    """A column."""

    column: str


@dataclass(frozen=True)
class Call:
    """A function of one term, or `not`; `periods` is the k of a shift or a rolling window."""

    function: str
    argument: "Node"
    periods: int = 1


@dataclass(frozen=True)
class Function:
    """A function of several terms. `x in (a, b)` is the function `in` of x, a and b."""

    function: str
    arguments: tuple["Node", ...]


@dataclass(frozen=True)
class Operation:
    """Arithmetic on two terms, their comparison, `and` or `or`."""

    operator: str
    left: "Node"
    right: "Node"


Node = Number | Text | Name | Call | Function | Operation


def children(node: Node) -> tuple[Node, ...]:
    """The terms that a node is made of."""
    if isinstance(node, Operation):
        return node.left, node.right
    if isinstance(node, Function):
        return node.arguments
    return (node.argument,) if isinstance(node, Call) else ()


def with_children(node: Node, parts: Sequence[Node]) -> Node:
    """The same node, made of other terms."""
    if isinstance(node, Operation):
        return Operation(node.operator, *parts)
    if isinstance(node, Function):
        return Function(node.function, tuple(parts))
    return replace(node, argument=parts[0]) if isinstance(node, Call) else node


def substituted(node: Node, stand_ins: Mapping[Node, Node]) -> Node:
    """A tree with some sub-expressions replaced, the outermost first."""
    if node in stand_ins:
        return stand_ins[node]
    return with_children(node, [substituted(child, stand_ins) for child in children(node)])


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


def looks_along_time(node: Node) -> bool:
    """Whether a term reads other periods, and so needs each entity to have a period only once."""
    return any(isinstance(n, Call | Function) and n.function in ALONG_TIME for n in walk(node))
