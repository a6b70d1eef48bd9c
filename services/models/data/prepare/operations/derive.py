"""`derive`: columns of numbers or of labels, from terms."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from schemas.terms import (
    CALENDAR_PARTS,
    COMPARISONS,
    SHIFTS,
    Call,
    Function,
    Name,
    Node,
    Number,
    Operation,
    Text,
    children,
    parse_term,
)
from services.models.data.prepare.specs.columns import Derive
from services.models.data.prepare.step import Step
from services.models.data.prepare.table import Series, Table, alike

_ALWAYS_WHOLE = ("not", "in", "missing", "floor", "ntile", *CALENDAR_PARTS)
_KEEP_WHOLE = ("abs", "pos", "neg", "min", "max", "coalesce", "cumsum", "rolling_sum", *SHIFTS)


def derive(table: Table, operation: Derive, step: Step) -> Table:
    """With each column added in turn."""
    added = sum(table.header.own(name) not in table.columns for name in operation.columns)
    step.require_size(len(table), len(table.columns) + added)
    for name, term in operation.columns.items():
        table = table.adding(name, _column(table, parse_term(term), name, step))
    return table


def is_whole(tree: Node, table: Table) -> bool:
    """Whether a term's form makes it a whole number, so that its type does not vary with data."""
    match tree:
        case Number(value):
            return value.is_integer()
        case Name(column):
            return table[column].kind in ("integer", "boolean")
        case Operation(operator) if operator in (*COMPARISONS, "and", "or"):
            return True
        case Call(function) | Function(function) if function in _ALWAYS_WHOLE:
            return True
        case Function("round", (_, *digits)):
            return all(isinstance(count, Number) and count.value <= 0 for count in digits)
        case Function("if", (_, *parts)):
            return all(is_whole(part, table) for part in parts)
        case Function("sum_by", (summed, *_)):
            return is_whole(summed, table)
        case Operation(name) | Call(name) | Function(name) if name in ("+", "-", "*", *_KEEP_WHOLE):
            return all(is_whole(part, table) for part in children(tree))
    return False


def _column(table: Table, tree: Node, name: str, step: Step) -> Series:
    if isinstance(tree, Name):
        return table[tree.column]
    if isinstance(tree, Text):
        return Series.of_cells([tree.value]).take(np.zeros(len(table), np.int64))
    if isinstance(tree, Function) and table.header.gives_labels(tree):
        parts = tree.arguments[tree.function == "if" :]
        branches = alike([_column(table, part, name, step) for part in parts])
        arrays = [branch.values for branch in branches]
        if tree.function == "coalesce":
            return Series(pc.coalesce(*arrays), branches[0].kind)
        condition = step.evaluate(table, tree.arguments[0])
        step.note_undefined(condition, name)
        is_true = pa.array(condition != 0, mask=~np.isfinite(condition))
        return Series(pc.if_else(is_true, *arrays), branches[0].kind)
    values = step.evaluate(table, tree)
    step.note_undefined(values, name)
    return Series.of_numbers(values, whole=is_whole(tree, table))
