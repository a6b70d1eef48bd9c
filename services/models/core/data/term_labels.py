"""The parts of terms that read a column as labels or periods, and not as numbers."""

import difflib
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.names import find_name, fold, quoted
from schemas.periods import Frequency, Period
from schemas.terms import LabelTest, Node, label_tests
from services.models.core.contract.context import Context
from services.models.core.data.calendars import coarsened, days_of, read_period, read_periods
from services.models.core.data.groups import Groups
from services.models.core.numerics.arrays import Floats, Labels, Mask

_MOST_SEARCHED = 20_000  # Labels among which the nearest is sought.


class Levels:
    """A column's distinct labels, among which quoted ones are looked up."""

    def __init__(self, labels: Labels) -> None:
        self.texts = np.array([str(label) for label in labels], object)
        self._folded: Labels | None = None

    def matching(self, label: str) -> Mask:
        """The levels that a label names: as typed, else with letters folded, else as a period."""
        exact: Mask = self.texts == label
        if exact.any():
            return exact
        if self._folded is None:
            self._folded = np.array([fold(text) for text in self.texts], object)
        found: Mask = self._folded == fold(label)
        bound = read_period(label)
        # Digits alone may be codes, of which 111101 does not lie in 1111.
        if bound and not found.any() and not any(text.isdecimal() for text in self.texts):
            periods = [period for text in self.texts if (period := read_period(text))]
            if len(periods) == len(found):
                found = _sides(periods, bound) == 0
        return found

    def nearest(self, label: str, likeness: float = 0.4) -> str | None:
        """The level that is most like a label, if any is like it."""
        known = {fold(text).lower(): text for text in self.texts[:_MOST_SEARCHED]}
        close = difflib.get_close_matches(fold(label).lower()[:200], known, n=1, cutoff=likeness)
        return known[close[0]] if close else None


def compare_with_label(groups: Groups, test: LabelTest) -> Floats:
    """0 or 1 in each row. In time's order, a period that overlaps the quoted one equals it."""
    if not test.is_ordered:
        found = Levels(groups.labels).matching(test.label)
        return _by_row(groups, found == (test.operator == "=="))
    bound = read_period(test.label)
    if bound is None:
        raise ModelError(f"{quoted(test.label)} is no period or date.", code="invalid_term")
    sides = _sides(read_periods(groups.labels, test.column), bound)
    wanted = {"<": [-1], "<=": [-1, 0], ">=": [0, 1], ">": [1]}[test.operator]
    return _by_row(groups, np.isin(sides, wanted))


def is_among(groups: Groups, labels: Sequence[str]) -> Floats:
    """1 in the rows that have one of the labels."""
    levels, found = Levels(groups.labels), np.zeros(len(groups), bool)
    for label in labels:
        found |= levels.matching(label)
    return _by_row(groups, found)


def same_labels(left: Groups, right: Groups) -> Floats:
    """1 in the rows where two columns hold the same label."""
    texts = np.array([fold(str(label)) for label in (*left.labels, *right.labels)], object)
    numbers = pd.factorize(texts)[0]
    gap = _by_row(left, numbers[: len(left)]) - _by_row(right, numbers[len(left) :])
    return np.where(np.isnan(gap), np.nan, gap == 0)


def calendar_part(groups: Groups, part: str, column: str) -> Floats:
    """Each row's year, or its quarter or month within the year, in the column's own calendar."""
    frequencies: dict[str, Frequency] = {"year": "year", "quarter": "quarter", "month": "month"}
    periods = [coarsened(p, frequencies[part], column) for p in read_periods(groups.labels, column)]
    return _by_row(groups, np.array([p.year if part == "year" else p.number for p in periods]))


def warn_of_unknown_labels(
    trees: Iterable[Node], frames: Sequence[pd.DataFrame], context: Context
) -> None:
    """Warn of each quoted label that no row has, in any of the tables that hold its column."""
    sought: dict[str, dict[str, None]] = {}
    for tree in trees:
        for test in label_tests(tree):
            if not test.is_ordered:
                sought.setdefault(test.column, {})[test.label] = None
    for column, labels in sought.items():
        found = [
            Groups.of(frame[name]).labels
            for frame in frames
            if (name := find_name(column, frame.columns)) is not None
        ]
        if found:
            levels = Levels(np.concatenate(found))
            for label in labels:
                if not levels.matching(label).any():
                    context.warn("unknown_label", unknown_label(column, label, levels))


def unknown_label(column: str, label: str, levels: Levels) -> Message:
    """The warning that a column lacks a label."""
    if (nearest := levels.nearest(label)) is None:
        return Message(
            "No row has {label:quoted} in the column {column:quoted}.", label=label, column=column
        )
    return Message(
        "No row has {label:quoted} in the column {column:quoted}. Did you mean {nearest:quoted}?",
        label=label,
        column=column,
        nearest=nearest,
    )


def _sides(periods: Sequence[Period], bound: Period) -> Floats:
    """-1, 0 or 1 as each period ends before, overlaps or begins after the bound."""
    first, last = days_of(bound)
    spans = np.array([days_of(period) for period in periods]).reshape(-1, 2)
    return np.select([spans[:, 1] < first, spans[:, 0] > last], [-1.0, 1.0], 0.0)


def _by_row(groups: Groups, by_level: Mask | Floats) -> Floats:
    return np.append(by_level, np.nan)[groups.codes]
