"""The observed series of a model, in order of time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from statsmodels.tsa.filters.hp_filter import hpfilter

from schemas.errors import ModelError
from schemas.names import quoted
from services.models.core.contract.context import Context
from services.models.core.data.observations import Observations
from services.models.core.numerics.arrays import Floats, Integers, Labels, Mask


@dataclass(frozen=True)
class Series:
    """Terms side by side, with the place of each row in the table and in the calendar."""

    table: Observations
    terms: Sequence[str]
    rows: Integers
    values: Floats  # (n, terms), with NaN where missing

    @classmethod
    def read(
        cls, frame: pd.DataFrame, time: str | None, terms: Sequence[str], context: Context
    ) -> "Series":
        """Compute terms on a whole table, and sort its rows."""
        table = Observations(frame, time=time)
        if undated := len(table) - len(table.order):
            context.warn("rows_dropped", f"{undated:,} rows have no period and were dropped.")
        values = np.column_stack([table.values(term)[table.order] for term in terms])
        return cls(table, terms, table.order, values)

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def labels(self) -> Labels:
        """The periods as the data have them, or the numbers of the rows from 1."""
        periods = self.table.periods
        return np.array(periods.labels[periods.codes[self.rows]].tolist(), object)

    @property
    def steps(self) -> Integers:
        """Each row's distance in periods from the first."""
        positions = self.table.positions[self.rows]
        return positions - positions[:1]

    def take(self, chosen: Mask | slice) -> "Series":
        """Some of the rows."""
        return Series(self.table, self.terms, self.rows[chosen], self.values[chosen])

    def trimmed(self, usable: Mask) -> "Series":
        """The rows from the first usable one to the last."""
        places = np.flatnonzero(usable)
        return self.take(slice(places[0], places[-1] + 1) if len(places) else slice(0))

    def between(self, start: object, end: object) -> Mask:
        """The rows from one period to another, inclusive; None leaves that side open."""
        if self.table.timeline:
            return self.table.timeline.between(start, end)[self.rows]
        try:
            first, last = float(str(start or 0)), float(str("inf" if end is None else end))
        except ValueError:
            detail = "Without `time`, a period is the number of a row. Name the time column."
            raise ModelError(detail, code="invalid_time") from None
        return (first <= self.rows + 1) & (self.rows + 1 <= last)

    def require(self, valid: Mask, fault: str) -> None:
        """Refuse the first cell that is not valid, by its term and its period."""
        for row, term in np.argwhere(~valid)[:1]:
            where = self.table.describe(self.rows[row])
            raise ModelError(f"{quoted(self.terms[term])} {fault} in {where}. Correct the data.")

    def logged(self) -> "Series":
        """The logs of the terms."""
        self.require(~(self.values <= 0), "has no logarithm, being 0 or less")
        return Series(self.table, self.terms, self.rows, np.log(self.values))

    def require_periods(self, least: int) -> None:
        """Refuse a sample that is too short."""
        if len(self) < least:
            raise ModelError(
                f"At least {least} periods are needed, and the sample has {len(self)}. Check the "
                "terms and the limits of the sample.",
                code="too_few_rows",
            )


def cycles(values: Floats, hp_lambda: float) -> Floats:
    """The Hodrick-Prescott cycle of each column; the column itself if lambda is 0."""
    if not hp_lambda:
        return values
    return np.column_stack([hpfilter(column, hp_lambda)[0] for column in values.T])
