"""From a table to unbroken series: the window in time, trimmed ends, and the refusal of holes."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from schemas.errors import ModelError
from schemas.names import listing, quoted
from services.models.core.contract.context import Context
from services.models.core.data.magnitudes import require_variation
from services.models.core.data.observations import Observations
from services.models.core.numerics.arrays import Floats, Integers, Labels, Mask
from services.models.series.specs import SeriesSpec, Time


class Window:
    """The rows of a table from `start` to `end`. Row numbers are always in order of time."""

    def __init__(self, frame: pd.DataFrame, spec: SeriesSpec, context: Context) -> None:
        if not len(frame):
            raise ModelError("The table has no rows.", code="too_few_rows")
        self.table = Observations(frame, time=spec.time)
        if undated := len(frame) - len(self.table.order):
            context.warn("rows_dropped", f"{undated:,} rows have no period and were dropped.")
        self.rows = self.table.order[self.between(spec.start, spec.end)[self.table.order]]

    def between(self, start: Time | None, end: Time | None) -> Mask:
        """The table's rows from one period to another, inclusive."""
        if self.table.timeline:
            return self.table.timeline.between(start, end)
        if isinstance(start, str) or isinstance(end, str):
            detail = "Without `time`, `start` and `end` are row numbers. Name the time column."
            raise ModelError(detail, code="invalid_time")
        numbers = np.arange(1, len(self.table) + 1)
        return (numbers >= (start or 0)) & (numbers <= (np.inf if end is None else end))

    def labels(self, rows: Integers) -> Labels:
        """The periods of some rows, as the data write them."""
        return self.table.periods.labels[self.table.periods.codes[rows]]

    def span(self, terms: Sequence[str]) -> Integers:
        """The rows from the first to the last in which all these terms are known."""
        missing = np.isnan([self.table.values(term)[self.rows] for term in terms]).any(axis=0)
        known = np.flatnonzero(~missing)
        if not len(known):
            raise ModelError(
                f"No row between `start` and `end` has a value of {listing(terms)}.",
                code="too_few_rows",
            )
        return self.rows[known[0] : known[-1] + 1]

    def series(self, terms: Sequence[str], rows: Integers) -> Floats:
        """Terms side by side (n, K). Refuses a hole, and a series that never varies."""
        gaps = np.flatnonzero(np.diff(self.table.positions[rows]) != 1)
        if len(gaps):
            before, after = self.labels(rows[gaps[0] : gaps[0] + 2])
            raise ModelError(
                f"A period is missing between {quoted(before)} and {quoted(after)}, so lags would "
                "be wrong. Add its row, or cut the sample with `start` and `end`.",
                code="missing_period",
            )
        values = np.column_stack([self.table.values(term)[rows] for term in terms])
        self.require_finite(values, terms, rows)
        for term, column in zip(terms, values.T, strict=True):
            require_variation(column, term)
        return values

    def require_finite(self, values: Floats, names: Sequence[str], rows: Integers) -> None:
        """Refuse the first cell that is missing or undefined."""
        for row, column in np.argwhere(~np.isfinite(values))[:1]:
            fault = "missing" if np.isnan(values[row, column]) else "not finite"
            raise ModelError(
                f"{quoted(names[column])} is {fault} at {quoted(self.labels(rows)[row])}, inside "
                "the sample. Mend it, or cut the sample with `start` and `end`.",
                code="missing_value",
            )
