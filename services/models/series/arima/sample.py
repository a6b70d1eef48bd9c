"""The rows, regressors and differencing of an ARIMA, and the regressors' future."""

import numpy as np
import pandas as pd

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.names import quoted
from services.models.core.contract.context import Context
from services.models.core.data.magnitudes import require_variation
from services.models.core.data.windows import SeriesWindow
from services.models.core.numerics.arrays import Floats, Integers
from services.models.series import design
from services.models.series.arima.differencing import choose_differencing
from services.models.series.arima.spec import ArimaSpec
from services.models.series.arma import ArimaRegression, Differencing
from services.models.series.calendar_effects import calendar_regressors


class ArimaSample:
    """`rows` are those fitted, after the ones that differencing uses up."""

    def __init__(self, frame: pd.DataFrame, spec: ArimaSpec, context: Context) -> None:
        self.spec, self.context = spec, context
        self.window = window = SeriesWindow(frame, spec, context, traded=[spec.y])
        trees = design.expanded(window, spec.y, spec.x)
        window.warn_if_ragged([spec.y], trees)
        self._y, self._given = window.values(spec.y), design.evaluated(window, trees)
        span = design.known_span(window, {spec.y: self._y} | self._given)
        window.require_unbroken(span)
        known = span[~np.isnan(self._y[span])]
        require_variation(design.matrix_of(window, {spec.y: self._y}, known)[:, 0], spec.y)
        inside = self._regressors(span, 0)
        self.differencing = choose_differencing(
            self._y[span], _side_by_side(inside, len(span)), self._seasons(), spec
        )
        self.all_rows = self._reaching_back(span)
        self.rows = self.all_rows[self.differencing.rows_lost :]
        design.require_rows(len(self.rows), 2)
        length, y = len(self.all_rows) + spec.forecast, self._y[self.all_rows]
        columns = design.joined(self._deterministic(length), self._regressors(self.all_rows, None))
        columns = self._without_fixed_nowruz(columns)
        width = len(columns) + int(np.isnan(y).sum()) + spec.forecast + 1
        context.require("max_cells", 4 * length * width, "cells for regressors, holes and steps")
        self.names, x = list(columns), _side_by_side(columns, length)
        self.model = ArimaRegression(y, x[: len(y)], self.differencing)
        self.future = x[len(y) :]

    def _seasons(self) -> int:
        spec = self.spec
        seasons = spec.seasons or design.seasons_of(self.window)
        orders = spec.seasonal_ar, spec.seasonal_difference, spec.seasonal_ma
        if seasons == 1 and not set(orders) <= {0, "auto"}:
            detail = "A seasonal order needs `seasons` above 1, or a `time` of quarters or months."
            raise ModelError(detail, code="invalid_time")
        return seasons

    def _reaching_back(self, span: Integers) -> Integers:
        """The span with the rows before it that its differences need, as far as they are known."""
        window = self.window
        first = start = int(np.flatnonzero(window.order == span[0])[0])
        for place in range(start - 1, max(start - self.differencing.rows_lost, 0) - 1, -1):
            row = window.order[place]
            is_adjacent = window.positions[span[0]] - window.positions[row] == start - place
            cells = [values[row] for values in self._given.values()]
            if not is_adjacent or not np.isfinite(cells).all() or np.isinf(self._y[row]):
                break
            if not np.isnan(self._y[row]):
                first = place
        return np.concatenate([window.order[first:start], span])

    def _deterministic(self, length: int) -> design.Named:
        differences = self.differencing.regular + self.differencing.seasonal
        kind = self.spec.deterministic
        terms = {} if differences or kind == "none" else {"const": np.ones(length)}
        if kind == "trend":
            if differences > 1:
                raise ModelError(
                    f"A trend cannot be estimated after {differences} differences, which remove "
                    "it. Leave out `deterministic`, or set fewer differences.",
                    code="not_identified",
                )
            terms["trend"] = np.arange(length) + 1.0 - self.differencing.rows_lost
        return terms

    def _regressors(self, rows: Integers, steps: int | None) -> design.Named:
        """`x` and `calendar` in these rows and so many later ones, by default the forecast's."""
        steps = self.spec.forecast if steps is None else steps
        past = design.matrix_of(self.window, self._given, rows)
        given = {
            name: np.concatenate([column, self._future(name, rows[-1], steps)])
            for name, column in zip(self._given, past.T, strict=True)
        }
        effects = calendar_regressors(self.spec.calendar, self.window, rows[0], len(rows) + steps)
        return design.joined(given, effects)

    def _future(self, name: str, last_row: int, steps: int) -> Floats:
        window, future = self.window, np.full(steps, np.nan)
        ahead = window.positions - window.positions[last_row]
        later = window.indexed & (ahead > 0) & (ahead <= steps)
        future[ahead[later] - 1] = self._given[name][later]
        if not np.isfinite(future).all():
            step = int(np.flatnonzero(~np.isfinite(future))[0]) + 1
            time = window.after(np.array([last_row]), step)[-1]
            raise ModelError(
                f"The forecast needs {quoted(name)} at {quoted(time)}. Add rows that hold its "
                f"future values, or lower `forecast` to {step - 1}.",
                code="missing_value",
            )
        return future

    def _without_fixed_nowruz(self, columns: design.Named) -> design.Named:
        yearly = Differencing(0, self.differencing.seasonal, self.differencing.seasons)
        if "nowruz" not in self.spec.calendar or abs(yearly.apply(columns["nowruz"])).max() > 1e-9:
            return columns
        detail = Message(
            "Nowruz falls in the same period every year, so it is part of the seasonal pattern "
            "and has no coefficient of its own."
        )
        self.context.warn("terms_dropped", detail, routine=True)
        return {name: values for name, values in columns.items() if name != "nowruz"}


def _side_by_side(columns: design.Named, length: int) -> Floats:
    return np.column_stack([np.empty((length, 0)), *columns.values()])
