"""The values of terms. A tree is interpreted node by node; no text is ever evaluated."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from schemas.errors import ModelError
from schemas.names import fold, quoted
from schemas.terms import Call, Name, Node, Number, Operation, Text, spell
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
        match node:
            case Number(value):
                return np.full(len(self._rows), value)
            case Name(column):
                return numbers_of(self._rows.frame, column)
            case Operation("==" | "!=" as operator, Name(column), Text(label)) | Operation(
                "==" | "!=" as operator, Text(label), Name(column)
            ):
                return self._is_label(column, label, equal=operator == "==")
            case Operation(operator, left, right):
                return _apply(operator, self._part(left), self._part(right))
            case Call(function, argument) if function in _ELEMENTWISE:
                return _apply(function, self._part(argument))
            case Call(function) if function != "C":
                return self._over_time(node)
        raise ModelError(
            f"{quoted(spell(node))} does not stand for one number in each row, which is needed "
            "here. C() belongs among regressors.",
            code="invalid_term",
        )

    def _part(self, node: Node) -> Floats:
        """A sub-expression, which is not worth the memory to keep."""
        return self._known[node] if node in self._known else self._compute(node)

    def _over_time(self, call: Call) -> Floats:
        # A value is held in the present only, so other periods are always as observed.
        observed = Evaluator(self._rows, self._observed)._part(call.argument)
        if call.function == "cumsum":
            order = self._rows.order
            totals = np.full(len(observed), np.nan)
            by_entity = pd.Series(observed[order]).groupby(self._rows.entities.codes[order])
            totals[order] = by_entity.cumsum()
            return totals
        lag = -call.periods if call.function == "lead" else call.periods
        shifted = self._rows.shift(observed, lag)
        return (
            _apply("-", self._part(call.argument), shifted) if call.function == "diff" else shifted
        )

    def _is_label(self, column: str, label: str, *, equal: bool) -> Floats:
        groups = self._rows.groups(column)
        texts = [str(level) for level in groups.labels]
        if label not in texts:
            label, texts = fold(label), [fold(text) for text in texts]
        by_level = np.array([(text == label) == equal for text in texts] + [np.nan], float)
        return by_level[groups.codes]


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
    for values in (result, *inputs):
        result[~np.isfinite(values)] = np.inf
    for values in inputs:
        result[np.isnan(values)] = np.nan
    return result
