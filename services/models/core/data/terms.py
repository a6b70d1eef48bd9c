"""The values of terms. A tree is interpreted node by node; no text is ever evaluated.

A missing value is NaN, and an undefined one, such as log(-1), is inf. Both pass through arithmetic,
but not through a part that cannot change the answer: `0 and x` is 0 whatever x is.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from schemas.errors import ModelError
from schemas.names import quoted
from schemas.terms import (
    ALONG_TIME,
    BY_GROUP,
    CALENDAR_PARTS,
    ROLLING,
    Call,
    Function,
    Name,
    Node,
    Number,
    Operation,
    Text,
    label_test,
    spell,
)
from services.models.core.data import term_labels, term_windows
from services.models.core.data.groups import column_of
from services.models.core.data.index import PanelIndex
from services.models.core.numerics.arrays import Floats

_ELEMENTWISE: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "==": np.equal,
    "!=": np.not_equal,
    "log": np.log,
    "exp": np.exp,
    "sqrt": np.sqrt,
    "abs": np.abs,
    "pos": lambda values: np.maximum(values, 0),
    "neg": lambda values: np.minimum(values, 0),
    "floor": np.floor,
    "asinh": np.arcsinh,
    "not": np.logical_not,
    "min": np.minimum,
    "max": np.maximum,
    "round": lambda values, digits: _rounded(values, digits),
}


class Evaluator:
    """Computes terms on a table, and keeps their values in `known`."""

    def __init__(self, rows: PanelIndex, known: dict[Node, Floats]) -> None:
        self._rows = rows
        self._known = self._observed = known
        self._held: Mapping[Node, float] = {}

    def holding(self, held: Mapping[Node, float]) -> "Evaluator":
        """An evaluator for which some sub-expressions stand at a constant."""
        if not held:
            return self
        other = Evaluator(self._rows, self._observed)
        other._held, other._known = held, {}
        return other

    def __call__(self, node: Node) -> Floats:
        """The term's value in every row."""
        if node not in self._known:
            self._known[node] = self._compute(node)
        return self._known[node]

    def _compute(self, node: Node) -> Floats:
        if node in self._held:
            return np.full(len(self._rows), self._held[node])
        if test := label_test(node):
            return term_labels.compare_with_label(self._rows.groups(test.column), test)
        match node:
            case Number(value):
                return np.full(len(self._rows), value)
            case Name(column):
                return numbers_of(self._rows.frame, column)
            case Operation():
                return self._operation(node)
            case Function():
                return self._function(node)
            case Call(function) if function != "C":
                return self._call(node)
        raise ModelError(
            f"{quoted(spell(node))} does not stand for one number in each row, which is needed "
            "here. C() belongs among regressors.",
            code="invalid_term",
        )

    def _part(self, node: Node) -> Floats:
        """A sub-expression, which is not worth the memory to keep."""
        return self._known[node] if node in self._known else self._compute(node)

    def _as_observed(self, node: Node) -> Floats:
        """A value is held in its own row only, so what is read from other rows is as observed."""
        return Evaluator(self._rows, self._observed)._part(node)

    def _is_text(self, column: str) -> bool:
        values = column_of(self._rows.frame, column)
        return bool(pd.api.types.infer_dtype(values, skipna=True) == "string")

    def _operation(self, node: Operation) -> Floats:
        match node:
            case Operation("and" | "or" as operator, left, right):
                return _logic(operator, self._part(left), self._part(right))
            case Operation("==" | "!=", Name(a), Name(b)) if self._is_text(a) and self._is_text(b):
                same = term_labels.same_labels(self._rows.groups(a), self._rows.groups(b))
                return same if node.operator == "==" else 1 - same
        return _apply(node.operator, self._part(node.left), self._part(node.right))

    def _call(self, call: Call) -> Floats:
        match call:
            case Call("missing", Name(column)) if self._is_text(column):
                return np.array(column_of(self._rows.frame, column).isna(), float)
            case Call("missing", argument):
                return (~np.isfinite(self._part(argument))).astype(float)
            case Call(part, Name(column)) if part in CALENDAR_PARTS:
                return term_labels.calendar_part(self._rows.groups(column), part, column)
            case Call(function) if function in ALONG_TIME:
                return self._over_time(call)
        return _apply(call.function, self._part(call.argument))

    def _over_time(self, call: Call) -> Floats:
        observed = self._as_observed(call.argument)
        if call.function == "cumsum":
            return term_windows.cumulative_sum(self._rows, observed)
        if call.function in ROLLING:
            return term_windows.rolling(self._rows, call.function, observed, call.periods)
        lag = -call.periods if call.function == "lead" else call.periods
        shifted = self._rows.shift(observed, lag)
        return (
            _apply("-", self._part(call.argument), shifted) if call.function == "diff" else shifted
        )

    def _function(self, node: Function) -> Floats:
        function, (first, *others) = node.function, node.arguments
        if function == "in":
            return self._membership(first, others)
        if function in ("stock", "ntile", *BY_GROUP):
            return self._across_rows(node)
        parts = map(self._part, node.arguments)
        if function == "if":
            condition, then, otherwise = parts
            chosen = np.where(condition != 0, then, otherwise)
            return np.where(np.isfinite(condition), chosen, condition)
        if function == "coalesce":
            return reduce(lambda found, spare: np.where(np.isfinite(found), found, spare), parts)
        if function == "round" and not others:
            return _apply("round", self._part(first), self._part(Number(0)))
        return reduce(lambda left, right: _apply(function, left, right), parts)

    def _across_rows(self, node: Function) -> Floats:
        values, others = self._as_observed(node.arguments[0]), node.arguments[1:]
        match node.function, others:
            case "stock", _:
                return term_windows.stock(self._rows, values, *map(self._as_observed, others))
            case "ntile", (Number(n_groups), *weight):
                weights = self._as_observed(weight[0] if weight else Number(1))
                return term_windows.ntile(values, int(n_groups), weights)
        columns = [other.column for other in others if isinstance(other, Name)]
        return term_windows.by_group(self._rows.groups(columns), node.function, values)

    def _membership(self, subject: Node, choices: Sequence[Node]) -> Floats:
        """`x == a or x == b`, with one pass over the rows for all the constants."""
        found = np.zeros(len(self._rows))
        labels = [choice.value for choice in choices if isinstance(choice, Text)]
        if labels and isinstance(subject, Name):
            found = term_labels.is_among(self._rows.groups(subject.column), labels)
        if numbers := [choice.value for choice in choices if isinstance(choice, Number)]:
            values = self._part(subject)
            among = np.where(np.isfinite(values), np.isin(values, numbers), values)
            found = _logic("or", found, among)
        for choice in choices:
            if not isinstance(choice, Number | Text):
                found = _logic("or", found, self._part(Operation("==", subject, choice)))
        return found


def numbers_of(frame: pd.DataFrame, column: str) -> Floats:
    """A column as floats, with NaN for its missing cells."""
    values = column_of(frame, column)
    try:
        return np.array(values.to_numpy(float, na_value=np.nan), float)
    except (TypeError, ValueError):
        detail = f"The column {quoted(column)} holds text but is used as a number."
        raise ModelError(detail, code="not_numeric") from None


def _apply(function: str, *inputs: Floats) -> Floats:
    """An elementwise step that keeps missing (NaN) apart from undefined, as in log(-1) (inf)."""
    with np.errstate(all="ignore"):
        result: Floats = _ELEMENTWISE[function](*inputs).astype(float, copy=False)
    return _propagated(result, *inputs)


def _logic(operator: str, left: Floats, right: Floats) -> Floats:
    """Kleene's logic: one known side decides, if it is false in `and` or true in `or`."""
    deciding = operator == "or"
    result = _propagated(np.full(len(left), float(not deciding)), left, right)
    for side in (left, right):
        result[np.isfinite(side) & ((side != 0) == deciding)] = deciding
    return result


def _rounded(values: Floats, digits: Floats) -> Floats:
    """Halves go away from zero, as in a spreadsheet, where NumPy takes the even neighbour."""
    up, down = 10 ** np.maximum(digits, 0), 10 ** np.maximum(-digits, 0)
    fraction, whole = np.modf(values * up / down)
    rounded: Floats = (whole + np.trunc(2 * fraction)) * down / up + 0.0
    return rounded


def _propagated(result: Floats, *inputs: Floats) -> Floats:
    for values in (result, *inputs):
        result[~np.isfinite(values)] = np.inf
    for values in inputs:
        result[np.isnan(values)] = np.nan
    return result
