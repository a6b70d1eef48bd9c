"""`series.nowcast`: the fit, the nowcast, and what moved it since an earlier vintage."""

from typing import Any

import numpy as np

from schemas.errors import ModelError
from schemas.messages import Message
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output, from_rows, grid
from services.models.core.contract.subtask import subtask
from services.models.core.estimation.linear import factor_of
from services.models.series import forecasts
from services.models.series.design import require_rows
from services.models.series.levels import Levels
from services.models.series.nowcast.parameters import factor_names, fit_parameters, read_parameters
from services.models.series.nowcast.smoothing import Expectations, FactorSystem
from services.models.series.nowcast.spec import NowcastSpec
from services.models.series.nowcast.vintage import Vintage, quarter_label

_MOST_STEPS = 1e12  # Of the smoother, over all the new figures: some minutes.


class Nowcast:
    """The latest vintage on a calendar that runs to the last forecast and holds both vintages."""

    def __init__(self, data: Data, spec: NowcastSpec, context: Context) -> None:
        self.spec, self.latest = spec, Vintage(data["main"], spec, context)
        self.previous = None
        if "previous" in data:
            with subtask(context, Message("In the previous vintage: "), 0, 1) as own:
                self.previous = Vintage(data["previous"], spec, own)
        fitted = self.previous or self.latest
        self.stride = 1 if spec.place < len(spec.variables) else 3
        self.figures = np.flatnonzero(~np.isnan(self.latest.values[:, spec.place]))
        last = self.latest.first + int(self.figures[-1])
        self.months = [last + self.stride * step for step in range(1, spec.forecast + 1)]
        ends = [vintage.first + len(vintage.values) for vintage in (self.latest, fitted)]
        self.first, self.stop = (
            min(self.latest.first, fitted.first),
            max(*ends, self.months[-1] + 1),
        )
        self.n_states = (
            spec.factors * max(spec.lags, 5) + len(spec.series) + 4 * len(spec.quarterly)
        )
        cells = 12 * (self.stop - self.first) * self.n_states**2
        context.require("max_cells", cells, "cells in the Kalman smoother")
        self.mean, self.scale = np.nanmean(fitted.values, 0), np.nanstd(fitted.values, 0, ddof=1)
        self.how_fitted: dict[str, object] = {}
        if "parameters" in data:
            self.parameters = read_parameters(data["parameters"], spec)
        else:
            require_rows(len(fitted.values), 12 + spec.factors * (spec.lags + 1))
            standardized = (fitted.values - self.mean) / self.scale
            self.parameters, self.how_fitted = fit_parameters(standardized, spec, context)
        self.system = FactorSystem(self.parameters, len(spec.variables))
        self.values = self._standardized(self.latest)
        self.expected = Expectations(self.system, self.values)
        self.targets = [(month - self.first, spec.place) for month in self.months]

    def forecast_tables(self) -> dict[str, Columns]:
        """The forecasts in y's units and in levels, and the figures before them."""
        spec, latest, place = self.spec, self.latest, self.spec.place
        name, last_row = spec.series[place], latest.rows[self.figures[-1]]
        times: list[Any] = [quarter_label(month) for month in self.months]
        if self.stride == 1:
            times = latest.window.after(np.array([last_row]), spec.forecast)
        values = np.array([self._in_units(self.expected, cell) for cell in self.targets])
        factor = factor_of(self.expected.covariance(self.targets)) * self.scale[place]
        levels = Levels.of(name, latest.window, last_row, self.stride)
        past = [latest.label(latest.first + row, place) for row in self.figures.tolist()]
        observed = latest.values[self.figures, place]
        return {
            "forecast": forecasts.normal_forecast(name, times, values, factor, spec.confidence),
            "forecast_levels": forecasts.normal_levels(
                levels, times, values, [factor], spec.confidence
            ),
            "history": forecasts.history(name, past, observed, spec.forecast),
        }

    def factor_table(self) -> Columns:
        """The smoothed factors in the sample's months."""
        latest = self.latest
        states = self.expected.states[latest.first - self.first :][: len(latest.rows)]
        keys = grid(factor=factor_names(self.spec), time=latest.window.labels(latest.rows))
        return keys | {"value": states[:, : self.spec.factors].T.ravel()}

    def news(self, previous: Vintage) -> tuple[dict[str, float], Columns]:
        """The change in the nowcast, as the effect of revisions and of each new figure."""
        old, target = self._standardized(previous), self.targets[0]
        before = Expectations(self.system, old)
        revised = Expectations(self.system, np.where(np.isnan(old), np.nan, self.values))
        new = np.argwhere((np.isnan(old) & ~np.isnan(self.values)).T)
        if (len(old) - new[:, 1]).sum() * self.n_states**3 > _MOST_STEPS:
            detail = f"{len(new):,} figures are new, too many to weigh. Give a later `previous`."
            raise ModelError(detail, code="limit_exceeded")
        rows = []
        for series, row in new.tolist():
            actual = self.latest.values[row + self.first - self.latest.first, series]
            expected = self._in_units(revised, (row, series))
            weight = self.expected.effect((row, series), [target])[0]
            weight *= self.scale[self.spec.place] / self.scale[series]
            rows.append(
                {
                    "variable": self.spec.series[series],
                    "time": self.latest.label(row + self.first, series),
                    "actual": actual,
                    "expected": expected,
                    "weight": weight,
                    "impact": weight * (actual - expected),
                }
            )
        summary = {
            "previous_nowcast": self._in_units(before, target),
            "revision_impact": self._in_units(revised, target) - self._in_units(before, target),
            "news_impact": float(np.sum([row["impact"] for row in rows])),
        }
        return summary, from_rows(rows)

    def _standardized(self, vintage: Vintage) -> Any:
        return (vintage.between(self.first, self.stop) - self.mean) / self.scale

    def _in_units(self, expectations: Expectations, cell: tuple[int, int]) -> float:
        return float(self.mean[cell[1]] + self.scale[cell[1]] * expectations.cells[cell])


def estimate(data: Data, spec: NowcastSpec, context: Context) -> Output:
    """Nowcast one series from all the figures at hand."""
    nowcast = Nowcast(data, spec, context)
    tables = nowcast.forecast_tables()
    tables |= {"coefficients": nowcast.parameters.table(spec), "factors": nowcast.factor_table()}
    summary = {
        "n_obs": len(nowcast.latest.rows),
        **nowcast.latest.window.dates(nowcast.latest.rows),
        "target": tables["forecast"]["time"][0],
        "nowcast": tables["forecast"]["value"][0],
    }
    if nowcast.previous:
        changes, tables["news"] = nowcast.news(nowcast.previous)
        summary |= changes
    summary["log_likelihood"] = nowcast.expected.log_likelihood
    return Output(summary | nowcast.how_fitted, tables)
