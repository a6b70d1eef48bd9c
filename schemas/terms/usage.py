"""How a term uses its columns and quoted texts: as numbers, or only as labels to tell apart."""

from collections.abc import Iterator
from dataclasses import dataclass

from schemas.terms.tree import (
    BY_GROUP,
    CALENDAR_PARTS,
    MIRRORED,
    Call,
    Function,
    Name,
    Node,
    Operation,
    Text,
    children,
    walk,
)


@dataclass(frozen=True)
class LabelTest:
    """The comparison of a column, on the left, with a quoted label or period."""

    column: str
    operator: str
    label: str

    @property
    def is_ordered(self) -> bool:
        """Whether it asks which comes first in time."""
        return self.operator not in ("==", "!=")


def label_test(node: Node) -> LabelTest | None:
    """What a node compares, if it compares a column with quoted text."""
    match node:
        case Operation(operator, Name(column), Text(label)) if operator in MIRRORED:
            return LabelTest(column, operator, label)
        case Operation(operator, Text(label), Name(column)) if operator in MIRRORED:
            return LabelTest(column, MIRRORED[operator], label)
    return None


def label_tests(tree: Node) -> Iterator[LabelTest]:
    """Every comparison with quoted text in a term, with one for each label of an `in`."""
    for node in walk(tree):
        if test := label_test(node):
            yield test
        match node:
            case Function("in", (Name(column), *choices)):
                labels = [choice.value for choice in choices if isinstance(choice, Text)]
                yield from (LabelTest(column, "==", label) for label in labels)


def numeric_parts(node: Node) -> Iterator[Name | Text]:
    """The columns and labels that a term computes with, as opposed to merely telling apart."""
    if isinstance(node, Name | Text):
        yield node
    for child in _computed_with(node):
        yield from numeric_parts(child)


def outcomes(node: Node) -> Iterator[Node]:
    """The terms whose value a term hands on as it is: the branches of `if` and `coalesce`."""
    if isinstance(node, Function) and node.function in ("if", "coalesce"):
        for branch in node.arguments[1:] if node.function == "if" else node.arguments:
            yield from outcomes(branch)
    else:
        yield node


def _computed_with(node: Node) -> tuple[Node, ...]:
    if label_test(node):
        return ()
    match node:
        case Call(function, Name()) if function in ("C", "missing", *CALENDAR_PARTS):
            return ()
        case Operation("==" | "!=", Name(), Name()):
            return ()
        case Function("in", (Name() as subject, *choices)):
            numbers = [choice for choice in choices if not isinstance(choice, Text)]
            return (subject, *numbers) if numbers else ()
        case Function(function, arguments) if function in BY_GROUP:
            return arguments[:1]
    return children(node)
