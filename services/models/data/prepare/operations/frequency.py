"""Time coarsened for `aggregate`, and the periods that the data do not fill."""

import numpy as np

from schemas.messages import Message
from schemas.periods import PERIODS_A_YEAR, Frequency, Period
from services.models.core.data.calendars import coarsened, days_of, read_periods
from services.models.core.data.timeline import Timeline
from services.models.core.numerics.arrays import Integers, Mask
from services.models.data.prepare.keys import Keys, key_labels
from services.models.data.prepare.step import Step
from services.models.data.prepare.table import Series, Table, label_of

# Markets close for up to this many days at the edge of a period that their data still fill.
_WEEKEND, _LONGEST_HOLIDAY = 2, 6


class Coarsening:
    """Each row's longer period, in the calendar of its own."""

    def __init__(self, time: Series, column: str, frequency: Frequency) -> None:
        encoded = time.values.dictionary_encode()
        self._codes: Integers = np.asarray(encoded.indices.fill_null(-1), np.int64)
        self._column, self._frequency = column, frequency
        self._own = read_periods(map(label_of, encoded.dictionary.to_pylist()), column)
        self._own_frequency = self._spacing()
        self._longer = [coarsened(self._part(p), frequency, column) for p in self._own]
        if frequency == "year":
            levels = Series.of([period.year for period in self._longer], "integer")
        else:
            are_dates = any(period.frequency == "day" for period in self._longer)
            levels = Series.of([p.label for p in self._longer], "date" if are_dates else "period")
        self.periods = levels.take(self._codes)

    def kept_groups(self, keys: Keys, by: Table, keep_incomplete: bool, step: Step) -> Mask:
        """The groups to keep, after a warning about those that lack a month or a quarter."""
        incomplete = self._lacking_parts(keys)
        if incomplete.any():
            examples = key_labels(list(by.columns.values()), keys.first_rows[incomplete][:5])
            figures = {"count": int(incomplete.sum()), "total": keys.n_groups, "examples": examples}
            left_out = Message(
                "{count} of {total} periods lack a month or a quarter, and were left out. They "
                "include {examples:quoted}.",
                **figures,
            )
            kept = Message(
                "{count} of {total} periods lack a month or a quarter, but were kept. They include "
                "{examples:quoted}.",
                **figures,
            )
            step.warn("incomplete_period", kept if keep_incomplete else left_out)
        if self._own_frequency in ("day", "week"):
            self._warn_of_edges(keys, ~incomplete, step)
        return ~incomplete | keep_incomplete

    def _spacing(self) -> Frequency:
        """The data's own frequency. Dates may stand for months, quarters or years."""
        if not self._own:
            return self._frequency
        labels = Series.of([period.label for period in self._own], "period")
        spacing = Timeline.of(labels.to_pandas().rename(self._column)).frequency or "day"
        is_sparse = PERIODS_A_YEAR.get(spacing, 52) < PERIODS_A_YEAR.get(self._frequency, 52)
        return self._own[0].frequency if is_sparse else spacing

    def _part(self, period: Period) -> Period:
        """What a label stands for, as 2020-03-31 does for a quarter among quarterly dates."""
        if self._own_frequency in PERIODS_A_YEAR:
            return coarsened(period, self._own_frequency, self._column)
        return period

    def _lacking_parts(self, keys: Keys) -> Mask:
        part: Frequency = self._own_frequency if self._own_frequency in PERIODS_A_YEAR else "month"
        if self._frequency in ("week", "month", part):
            return np.zeros(keys.n_groups, bool)
        numbers = np.array([*(coarsened(p, part, self._column).number for p in self._own), 0])
        seen = np.zeros((keys.n_groups, 13), bool)
        seen[keys.codes, numbers[self._codes]] = True
        needed = PERIODS_A_YEAR[part] // PERIODS_A_YEAR[self._frequency]
        lacking: Mask = (seen.sum(axis=1) < needed) & ~seen[:, 0]  # Undated rows are no period.
        return lacking

    def _warn_of_edges(self, keys: Keys, checked: Mask, step: Step) -> None:
        """Daily data have holidays, so only the first and last period are held to be full."""
        own = np.array([days_of(period) for period in self._own])
        longer = np.array([self._span(period) for period in self._longer])
        slack = _WEEKEND if self._frequency == "week" else _LONGEST_HOLIDAY
        first, last = own[:, 0].argmin(), own[:, 1].argmax()
        gaps = {first: own[first, 0] - longer[first, 0]}
        gaps[last] = max(gaps.get(last, 0), longer[last, 1] - own[last, 1])
        short = {
            self._longer[level].label
            for level, gap in gaps.items()
            if gap > slack and checked[keys.codes[self._codes == level]].any()
        }
        if short:
            detail = Message(
                "The data cover only a part of {periods:period}, whose figures rest on that part.",
                periods=sorted(short),
            )
            step.warn("incomplete_period", detail)

    def _span(self, period: Period) -> tuple[int, int]:
        first, last = days_of(period)
        return (first, first + 6) if self._frequency == "week" else (first, last)
