"""The observed series of a model, in order of time."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from schemas.errors import ModelError
from schemas.names import quoted
from schemas.specs.time import Time, TimeSpec
from services.models.core.contract.context import Context
from services.models.core.data.windows import SeriesWindow
from services.models.core.numerics.arrays import Floats, Integers, Labels, Mask


@dataclass(frozen=True)
class Series:
    """Terms side by side, with the place of each row in the table and in the calendar."""

    window: SeriesWindow
    terms: Sequence[str]
    rows: Integers
    values: Floats  # (n, terms), with NaN where missing

    @classmethod
    def read(
        cls, frame: pd.DataFrame, spec: TimeSpec, terms: Sequence[str], context: Context
    ) -> "Series":
        """Compute terms on a whole table, and keep its rows from `start` to `end`, in order."""
        window = SeriesWindow(frame, spec, context, traded=terms)
        values = np.column_stack([window.values(term)[window.rows] for term in terms])
        return cls(window, terms, window.rows, values)

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def labels(self) -> Labels:
        """The periods as the data have them, or the numbers of the rows from 1."""
        return np.array(self.window.labels(self.rows).tolist(), object)

    @property
    def dates(self) -> dict[str, Any]:
        """The first and last of them, for the summary."""
        return self.window.dates(self.rows)

    @property
    def steps(self) -> Integers:
        """Each row's distance in periods from the first."""
        positions = self.window.positions[self.rows]
        return positions - positions[:1]

    def take(self, chosen: Mask | slice) -> "Series":
        """Some of the rows."""
        return Series(self.window, self.terms, self.rows[chosen], self.values[chosen])

    def trimmed(self, usable: Mask) -> "Series":
        """The rows from the first usable one to the last."""
        places = np.flatnonzero(usable)
        return self.take(slice(places[0], places[-1] + 1) if len(places) else slice(0))

    def between(self, start: Time, end: Time) -> Mask:
        """The rows from one period to another, inclusive."""
        return self.window.between(start, end)[self.rows]

    def require(self, valid: Mask, fault: str) -> None:
        """Refuse the first cell that is not valid, by its term and its period."""
        if not valid.all():
            row, term = np.argwhere(~valid)[0]
            where = self.window.describe(self.rows[row])
            raise ModelError(f"{quoted(self.terms[term])} {fault} in {where}. Correct the data.")

    def logged(self) -> "Series":
        """The logs of the terms."""
        self.require(~(self.values <= 0), "has no logarithm, being 0 or less")
        return Series(self.window, self.terms, self.rows, np.log(self.values))

    def require_periods(self, least: int) -> None:
        """Refuse a sample that is too short."""
        if len(self) < least:
            raise ModelError(
                f"At least {least} periods are needed, and the sample has {len(self)}. Check the "
                f"terms and the limits of the sample.{self.window.step_advice}",
                code="too_few_rows",
            )
