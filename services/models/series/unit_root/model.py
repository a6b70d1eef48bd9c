"""`series.unit_root`: each test on each series and difference, and the order of integration."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.names import quoted
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Output, from_rows
from services.models.core.data.windows import SeriesWindow
from services.models.core.estimation import unit_root
from services.models.core.estimation.covariance import usual_bandwidth
from services.models.core.numerics.arrays import Floats, Labels
from services.models.series import zivot_andrews
from services.models.series.unit_root.spec import UnitRootSpec

Row = dict[str, Any]
_UNIT_ROOT = Message("There is a unit root.")


def estimate(data: Data, spec: UnitRootSpec, context: Context) -> Output:
    """Test every series and its differences."""
    results, by_lag = [], []
    window = SeriesWindow(data["main"], spec, context, traded=spec.variables)
    for keys, series in _all_series(window, spec, context):
        for test in spec.tests:
            row = getattr(series, test)()
            if np.isfinite(row["statistic"]):
                results.append(keys | {"test": test} | row)
            else:
                detail = Message(
                    "The test {test:word} was skipped for {series}: its regression is singular, "
                    "fits perfectly or has too few rows.",
                    test=test,
                    series=series.name,
                )
                context.warn("test_skipped", detail)
        if "adf" in spec.tests:
            by_lag += [keys | row for row in series.adf_by_lag()]
    orders = [
        {"variable": name, "test": test, "order": _order(results, name, test)}
        for name in spec.variables
        for test in spec.tests
    ]
    tables = {"unit_root": results, "adf_by_lag": by_lag, "integration": orders}
    used = np.concatenate([window.span([name]) for name in spec.variables])
    return Output(
        {"n_variables": len(spec.variables)} | window.dates(used),
        {name: from_rows(rows) for name, rows in tables.items()},
    )


@dataclass
class _Series:
    """One series at one order of differencing, with a method for each test."""

    name: str
    y: Floats
    times: Labels
    terms: str
    spec: UnitRootSpec

    @cached_property
    def bandwidth(self) -> int:
        given = self.spec.bandwidth
        return usual_bandwidth(len(self.y)) if given is None else min(given, len(self.y) - 1)

    def max_lags(self, terms: str) -> int:
        n, given = len(self.y), self.spec.max_lags
        wanted = int(12 * (n / 100) ** 0.25) if given is None else given
        return max(min(wanted, unit_root.most_lags(n - 1, terms)), 0)

    def lags(self, terms: str) -> int:
        lags = self.spec.lags
        if unit_root.most_lags(len(self.y), terms) < (0 if isinstance(lags, str) else lags):
            raise ModelError(
                f"Too few rows: {self.name} has {len(self.y)}. Lower `lags`, or add periods.",
                code="too_few_rows",
            )
        if isinstance(lags, int):
            return lags
        return int(unit_root.choose_lags(self.y, terms, self.max_lags(terms), lags))

    def adf(self) -> Row:
        lags = self.lags(self.terms)
        fit = unit_root.adf(self.y, self.terms, lags)
        return self._dickey_fuller(float(fit.statistic), lags, fit.n_obs)

    def adf_by_lag(self) -> Iterator[Row]:
        for lags in range(self.max_lags(self.terms) + 1):
            statistic = float(unit_root.adf(self.y, self.terms, lags).statistic)
            p_value = unit_root.dickey_fuller_p_value(statistic, self.terms)
            yield {"lags": lags, "statistic": statistic, "p_value": p_value}

    def pp(self) -> Row:
        statistic = float(unit_root.phillips_perron(self.y, self.terms, self.bandwidth))
        return self._dickey_fuller(statistic, self.bandwidth, len(self.y) - 1)

    def kpss(self) -> Row:
        statistic = float(unit_root.kpss(self.y, self.terms, self.bandwidth))
        p_value = unit_root.kpss_p_value(statistic, self.terms)
        critical = unit_root.kpss_critical_values(self.terms)
        row = self._row(statistic, p_value, self.bandwidth, len(self.y), critical)
        return row | {"null_hypothesis": Message("The series is stationary.")}

    def zivot_andrews(self) -> Row:
        lags, shift = self.lags("trend"), self.spec.break_in
        if np.isnan(unit_root.adf(self.y, "trend", lags).statistic):
            return {"statistic": np.nan}
        statistic, position = zivot_andrews.lowest_ratio(self.y, lags, shift, self.spec.trim)
        critical = zivot_andrews.CRITICAL_VALUES[shift]
        p_value = zivot_andrews.p_value(statistic, shift)
        row = self._row(statistic, p_value, lags, len(self.y) - 1 - lags, critical)
        if self.spec.significance in unit_root.LEVELS:
            row["reject"] = statistic < critical[unit_root.LEVELS.index(self.spec.significance)]
        return row | {"break_time": self.times[position]}

    def _dickey_fuller(self, statistic: float, lags: int, n_obs: int) -> Row:
        p_value = unit_root.dickey_fuller_p_value(statistic, self.terms)
        critical = unit_root.dickey_fuller_critical_values(self.terms, n_obs).tolist()
        return self._row(statistic, p_value, lags, n_obs, critical)

    def _row(
        self, statistic: float, p_value: float, lags: int, n_obs: int, critical: Sequence[float]
    ) -> Row:
        return {
            "statistic": statistic,
            "p_value": p_value,
            "lags": lags,
            "n_obs": n_obs,
            **dict(zip(("critical_1", "critical_5", "critical_10"), critical, strict=True)),
            "reject": p_value < self.spec.significance,
            "null_hypothesis": _UNIT_ROOT,
            "break_time": None,
        }


def _all_series(
    window: SeriesWindow, spec: UnitRootSpec, context: Context
) -> Iterator[tuple[Row, _Series]]:
    for number, (name, terms) in enumerate(
        zip(spec.variables, spec.terms_by_variable(), strict=True)
    ):
        context.progress(number / len(spec.variables))
        rows = window.span([name])
        level, times = window.series([name], rows)[:, 0], window.labels(rows)
        if len(level) < (least := 6 + spec.max_difference):
            detail = f"Too few rows: {quoted(name)} has {len(level)}, and the tests need {least}."
            raise ModelError(detail, code="too_few_rows")
        for order in range(spec.max_difference + 1):
            label = Message("{name:quoted}", name=name)
            if order:
                label = Message("difference {order} of {name:quoted}", order=order, name=name)
            series = _Series(label, np.diff(level, order), times[order:], terms, spec)
            widest = max(series.max_lags(terms), spec.lags if isinstance(spec.lags, int) else 0)
            context.require("max_cells", 3 * len(level) * widest, "cells of lagged differences")
            yield {"variable": name, "difference": order}, series


def _order(results: list[Row], name: str, test: str) -> int | None:
    """The first difference judged stationary: by rejection, or for KPSS by the lack of it."""
    own = (row for row in results if (row["variable"], row["test"]) == (name, test))
    return next((row["difference"] for row in own if row["reject"] != (test == "kpss")), None)
