"""One vintage of the data, as a matrix with a row for each month."""

import numpy as np
import pandas as pd

from schemas.errors import ModelError
from schemas.names import quoted
from schemas.periods import Period
from services.models.core.contract.context import Context
from services.models.core.data.magnitudes import require_variation
from services.models.core.data.timeline import months_of
from services.models.core.data.windows import SeriesWindow
from services.models.core.numerics.arrays import Floats
from services.models.series.nowcast.spec import NowcastSpec

_FEWEST_FIGURES = 6


class Vintage:
    """The months from the first to the last with any figure. Month 0 is the first of year 0."""

    def __init__(self, frame: pd.DataFrame, spec: NowcastSpec, context: Context) -> None:
        self.spec = spec
        self.window = window = SeriesWindow(frame, spec, context)
        earliest = window.calendar.dated[0]
        if window.calendar.frequency != "month" or earliest is None:
            detail = f"The column {quoted(spec.time)} must hold months, such as 1403-07."
            raise ModelError(detail, code="invalid_time")
        months = months_of(earliest)[0] + window.positions[window.rows]
        values = np.column_stack([window.values(term)[window.rows] for term in spec.series])
        values[months % 3 != 2, len(spec.variables) :] = np.nan
        for term, column in zip(spec.series, values.T, strict=True):
            self._require_figures(term, column)
        known = np.flatnonzero(~np.isnan(values).all(axis=1))
        span = slice(known[0], known[-1] + 1)
        self.rows, self.values, self.first = window.rows[span], values[span], int(months[span][0])
        window.require_unbroken(self.rows)

    def between(self, first: int, stop: int) -> Floats:
        """The figures of these months, which are missing outside the sample."""
        padded = np.full((stop - first, self.values.shape[1]), np.nan)
        padded[self.first - first :][: len(self.values)] = self.values
        return padded

    def label(self, month: int, series: int) -> object:
        """A month of the sample as the data write it; for a quarterly series, its quarter."""
        if series >= len(self.spec.variables):
            return quarter_label(month)
        return self.window.labels(self.rows[[month - self.first]])[0]

    def _require_figures(self, term: str, column: Floats) -> None:
        known = ~np.isnan(column)
        if known.sum() < _FEWEST_FIGURES:
            advice = " A quarterly figure must stand in its quarter's third month, and changes "
            advice += "from one quarter to the next are over 3 periods, as in diff(x, 3)."
            raise ModelError(
                f"{quoted(term)} has {known.sum()} figures in the sample, and needs "
                f"{_FEWEST_FIGURES}." + advice * (term in self.spec.quarterly),
                code="too_few_rows",
            )
        self.window.require_finite(column[known, None], [term], self.window.rows[known])
        require_variation(column[known], term)


def quarter_label(month: int) -> str:
    """The quarter in which a month lies."""
    return Period("quarter", month // 12, month % 12 // 3 + 1).label
