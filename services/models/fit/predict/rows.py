"""The new rows, after the last periods of the fit's own table, into which their lags may reach."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.names import find_name, listing
from schemas.specs.time import TimeSpec
from schemas.terms import BY_GROUP, Name, Node, looks_along_time, parse_term, walk
from services.models.core.contract.context import Context
from services.models.core.data.groups import Groups, column_of, groups_of
from services.models.core.data.index import PanelIndex
from services.models.core.data.matrix import label_key
from services.models.core.data.timeline import Timeline
from services.models.core.data.windows import Window
from services.models.core.estimation.equation import Equation
from services.models.core.numerics.arrays import Floats, Integers
from services.models.fit.predict.spec import PredictSpec

_WHOLE_TABLE = ("cumsum", "stock", "ntile", *BY_GROUP)


class NewRows:
    """A window on the new table, which may be followed by rows of the fit's history."""

    def __init__(
        self, frame: pd.DataFrame, equation: Equation, spec: PredictSpec, context: Context
    ) -> None:
        if not len(frame):
            raise ModelError("The table of new rows is empty.", code="too_few_rows")
        self.given = frame = frame.reset_index(drop=True)
        trees = [parse_term(term) for term in (equation.y, *equation.terms)]
        self.has_outcome = self.has(_columns(trees[:1]))
        is_indexed = bool(
            equation.differenced
            or equation.spillovers
            or any(map(looks_along_time, trees if self.has_outcome else trees[1:]))
        )
        is_bounded = spec.start is not None or spec.end is not None
        is_dated = is_indexed or equation.trend or is_bounded or self._has_dates(equation.time)
        entity, time = equation.entity * is_indexed, equation.time if is_dated else None
        self._require(equation, [*entity, *filter(None, [time])])
        reads_whole_table = _warn_of_whole_table_terms(equation, context)
        if is_indexed and equation.history and not reads_whole_table:
            frame = _with_history(frame, equation)
        step = equation.time_step if is_indexed else 1
        bounds = TimeSpec(time=time, start=spec.start, end=spec.end, time_step=step)
        self.window = Window(frame, bounds, context, entity)
        numbers = self.window.frame.index.to_numpy()
        self.wanted: Integers = np.flatnonzero(self.window.inside & (numbers < len(self.given)))
        """The rows of the window that are to be predicted."""
        self.numbers: Integers = numbers[self.wanted]
        """Where they stand in the caller's table, from 0."""
        if not len(self.wanted):
            raise ModelError("No new row lies between `start` and `end`.", code="too_few_rows")

    def has(self, columns: Sequence[str]) -> bool:
        """Whether the caller's table has all these columns."""
        return all(find_name(name, self.given.columns) for name in columns)

    def labels(self, columns: Sequence[str]) -> list[Any]:
        """Each predicted row's label in some columns."""
        groups = groups_of(self.given, columns)
        return list(np.append(groups.labels, [None])[groups.codes[self.numbers]])

    def trend(self, equation: Equation) -> Floats:
        """The fit's trend, carried along the calendar to every row of the window."""
        if not equation.trend or not equation.time or equation.last_period is None:
            raise ModelError(
                "The fit's trend counts rows or trading days, so it cannot be carried to new rows. "
                "Put the count in a column, and fit again with that column in `x`.",
                code="cannot_predict",
            )
        past = [*equation.history[equation.time], equation.last_period]
        times = _joined(column_of(self.window.frame, equation.time), past)
        timeline = Timeline.of(times, equation.time_step)
        steps = np.where(timeline.periods.codes >= 0, timeline.positions, np.nan)
        return np.asarray(equation.trend.last_value + steps[: len(self.window)] - steps[-1])

    def dates(self) -> dict[str, Any]:
        """`sample_start` and `sample_end` of the rows predicted, if they have periods."""
        is_dated = (self.window.periods.codes[self.wanted] >= 0).any()
        return self.window.dates(self.wanted) if is_dated else {}

    def _has_dates(self, time: str | None) -> bool:
        return bool(time and self.has([time]) and column_of(self.given, time).notna().any())

    def _require(self, equation: Equation, index: list[str]) -> None:
        """Only the outcome may be absent, and then only if the history supplies its lags."""
        needed = _columns([parse_term(term) for term in equation.terms])
        if equation.history:
            outcome = _columns([parse_term(equation.y)])
            needed = [name for name in needed if name not in outcome]
        needed += [*index, *(name for effects in equation.effects for name in effects.columns)]
        if absent := [name for name in dict.fromkeys(needed) if not self.has([name])]:
            raise ModelError(
                f"The new rows lack {listing(absent)}, which the fit needs. Add the columns under "
                "the names that they had in the fit's table.",
                code="unknown_column",
            )


def level_key(label: Any) -> str:
    """The form in which the levels of two tables are compared: 7, 7.0 and "7" are the same."""
    is_whole = isinstance(label, float) and label.is_integer()
    return label_key(str(int(label) if is_whole else label))


def _columns(trees: Sequence[Node]) -> list[str]:
    return [node.column for tree in trees for node in walk(tree) if isinstance(node, Name)]


def _warn_of_whole_table_terms(equation: Equation, context: Context) -> bool:
    terms = [
        term
        for term in (equation.y, *equation.terms)
        if any(getattr(node, "function", None) in _WHOLE_TABLE for node in walk(parse_term(term)))
    ]
    if terms:
        detail = Message(
            "The values of {terms:label} depend on the table's other rows, and were computed from "
            "the new table alone. Include the rows of the fit to get the values that it used.",
            terms=terms,
        )
        context.warn("terms_recomputed", detail)
    return bool(terms)


def _with_history(frame: pd.DataFrame, equation: Equation) -> pd.DataFrame:
    """The new rows, then the fit's last rows of the same entities for periods that they lack."""
    n_new = len(frame)
    past = {find_name(name, frame.columns) or name: v for name, v in equation.history.items()}
    n_past = len(next(iter(past.values())))
    for name in equation.entity:
        column = column_of(frame, name)
        spelling = {level_key(label): label for label in Groups.of(column).labels}
        past[str(column.name)] = [spelling.get(level_key(x)) for x in past[str(column.name)]]
    absent = pd.Series(np.full(n_new, np.nan))
    joined = pd.DataFrame(
        {
            name: _joined(frame.get(name, absent), past.get(name, [None] * n_past))
            for name in dict.fromkeys([*frame.columns, *past])
        }
    )
    entities = groups_of(joined, equation.entity).codes
    periods = PanelIndex(joined, time=equation.time).periods.codes
    superseded = pd.DataFrame({"entity": entities, "period": periods}).duplicated().to_numpy()
    return joined[(np.arange(len(joined)) < n_new) | ((entities >= 0) & ~superseded)]


def _joined(new: pd.Series, past: Sequence[Any]) -> pd.Series:
    """One column of both: numbers if both hold numbers, and otherwise text."""
    if all(cell is None for cell in past):
        return new.reset_index(drop=True).reindex(range(len(new) + len(past)))
    is_numeric = pd.api.types.is_numeric_dtype(new) or new.isna().all()
    if is_numeric and not any(isinstance(cell, str) for cell in past):
        numbers = np.concatenate([new.to_numpy(float, na_value=np.nan), np.array(past, float)])
        return pd.Series(numbers, name=new.name)
    cells = [*new.astype(object).where(new.notna(), None), *past]
    return pd.Series([None if x is None else _as_text(x) for x in cells], name=new.name)


def _as_text(cell: Any) -> str:
    return level_key(cell) if isinstance(cell, float) else str(cell)
