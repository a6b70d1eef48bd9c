"""References: `accuracy` and `dm.test` of R's forecast 8.20."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from services.models.series.accuracy.comparison import diebold_mariano
from tests.support.local import envelope_of, run_request
from tests.support.models import columns_of, refusal, run
from tests.support.series import orders

MODEL = "series.accuracy"
SPEC = {"time": "quarter", "y": "infl", "benchmark": "no_change"}


@pytest.fixture
def averages(macro):
    """The mean of the last four quarters, as the forecast from each origin since 1993Q4."""
    mean = macro.infl.rolling(4).mean()
    return pd.concat(
        pd.DataFrame({"time": macro.quarter, "horizon": h, "value": mean.shift(h)})[139 + h :]
        for h in (1, 2, 4)
    )


def test_errors_and_tests(macro, averages):
    ran = run(MODEL, SPEC, macro, average=averages)
    naive = ran["accuracy"].loc["no_change"]
    assert naive.loc[1].tolist() == approx([63, 3.06213692, 1.94666667, 0.026031746])
    assert naive.loc[4].tolist() == approx([60, 3.38668988, 2.20783333, -0.187166667])
    tests = ran["diebold_mariano"].sort_index()
    assert tests.loc["average", "no_change"].statistic.tolist() == approx(
        [-0.734325484, -1.62227408, -1.73264938]
    )
    assert tests.loc["no_change", "average"].p_value.tolist() == approx(
        [0.4655186, 0.109902365, 0.0883827059]
    )
    absolute = run(MODEL, SPEC | {"loss": "absolute"}, macro, average=averages)["diebold_mariano"]
    assert absolute.sort_index().loc["average", "no_change"].statistic.tolist() == approx(
        [-1.20993035, -1.72146751, -2.39812299]
    )
    row = ran["errors"].loc["no_change", 2, "2009Q3"]
    assert row.tolist() == approx([0.94, 3.56, 2.62])
    assert "could be chance" in ran.findings[1]


def test_a_variance_that_is_not_positive_takes_bartlett_weights():
    gaps = np.tile([3.0, -1], 5)
    # The autocovariances are 4 and -3.6, so the variance is 0.4, and Harvey's factor 0.72.
    assert diebold_mariano(gaps, 2)[0] == approx(np.sqrt(0.72 * 10 / 0.4))


def test_by_variable_and_window(macro, averages):
    perfect = averages.assign(value=macro.infl + 0.01)
    table = pd.concat([averages.assign(who="a"), perfect.assign(who="b")]).assign(variable="infl")
    table = pd.concat([table, table.assign(variable="other", value=0.0)])
    spec = {"time": "quarter", "y": "infl", "by": "who", "variable": "infl"}
    ran = run(MODEL, spec | {"start": 1001, "end": "2007Q4"}, macro, forecasts=table)
    assert ran["accuracy"].loc["b", 1].tolist() == approx([56, 0.01, 0.01, -0.01])
    assert set(ran.warnings) == {"bound_outside_data"}
    assert "is significant" in ran.findings[1]
    assert (
        refusal(MODEL, spec | {"variable": None}, macro, forecasts=table).code == "duplicate_rows"
    )
    assert (
        refusal(MODEL, spec | {"variable": "cpi"}, macro, forecasts=table).code == "unknown_label"
    )


def test_warnings_and_refusals(macro, averages):
    ran = run(MODEL, SPEC, macro[:-2], one=averages, same=averages)
    assert "12 forecasts" in ran.warnings["rows_dropped"]
    assert "3 comp" in ran.warnings["test_skipped"]
    assert "1994Q1" in str(refusal(MODEL, SPEC, macro[:100], forecasts=averages))
    assert "whole number" in str(refusal(MODEL, SPEC, macro, forecasts=averages.assign(horizon=0)))
    assert refusal(MODEL, SPEC, macro).code == "missing_role"
    assert refusal(MODEL, SPEC, macro, no_change=averages).code == "duplicate_label"


def backtest(table, spec, model="series.arima"):
    common = {"time": "t", "forecast": 2}
    repeat = {"window": len(table) - 6, "expanding": True, "tables": ["forecast"]}
    given = {"main": {"input": "series"}}
    steps = [
        {"name": "past", "model": model, "data": given, "spec": common | spec, "repeat": repeat},
        {
            "name": "record",
            "model": MODEL,
            "data": given | {"model": {"step": "past", "table": "forecast"}},
            "spec": {"time": "t", "y": "y", "benchmark": "no_change"},
        },
    ]
    data = {"series": {"columns": columns_of(table)}}
    result = run_request({"model": "pipeline", "data": data, "spec": {"steps": steps}})
    return {name: pd.DataFrame(t["rows"]) for name, t in envelope_of(result)["tables"].items()}


def test_daily_forecasts_meet_their_outcomes_across_weekends_and_holidays():
    days = pd.bdate_range("2024-03-01", periods=40).strftime("%Y-%m-%d")
    table = pd.DataFrame({"t": days, "y": np.random.default_rng(0).normal(size=40).cumsum()})
    table.loc[30, "y"] = np.nan
    tables = backtest(table.drop(36), {"y": "y"} | orders(0, 1, 0))
    errors = tables["record.errors"].set_index(["group", "horizon", "time"]).error
    # A random walk's forecast is the benchmark's, which is read from the outcomes alone.
    pd.testing.assert_series_equal(errors["model"], errors["no_change"])
    assert errors["model", 1, days[37]] == approx(table.y[37] - table.y[35])
    assert len(errors["model"]) == 6 + 5


@pytest.mark.parametrize(
    ("model", "spec"),
    [
        ("series.arima", {"y": "y", "max_lags": 1, "seasons": 1}),
        ("series.bvar", {"variables": ["y"], "draws": 20}),
    ],
)
def test_no_backtest_sees_its_future(macro, model, spec):
    table = pd.DataFrame({"t": macro.quarter, "y": macro.unemp})[-60:]
    changed = table.assign(y=table.y.where(table.t <= "2008Q4", 20.0))
    before, after = (backtest(t, spec, model)["past.forecast"] for t in (table, changed))
    early = before.run <= "2008Q4"
    assert early.sum() == 8
    assert (before.value[~early] != after.value[~early]).all()
    pd.testing.assert_frame_equal(before[early], after[early], check_exact=True)
