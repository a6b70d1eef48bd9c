"""Which returns the volatility models use, and what they say of them."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pytest import approx

from tests.support.models import run
from tests.support.windows import check_window

PRICES = {"time": "date", "transform": "log_return_pct"}
SPECS = {
    "volatility.garch": PRICES | {"y": "FTSE", "ar": 2},
    "volatility.breaks": PRICES | {"y": "FTSE"},
    "volatility.multivariate": PRICES | {"variables": ["FTSE", "DAX"], "mean": "ar", "lags": 2},
}


@pytest.fixture
def daily(stocks):
    dates = pd.bdate_range("1991-07-01", periods=400).strftime("%Y-%m-%d")
    return stocks[:400].assign(date=dates)


@pytest.mark.parametrize("model", SPECS)
def test_the_window_and_a_first_return_that_reaches_before_it(daily, model):
    check_window(model, SPECS[model], daily, end="1992-09-01")
    bounded = run(model, SPECS[model] | {"start": daily.date[100]}, daily)
    assert [bounded.summary["sample_start"], bounded.summary["n_obs"]] == [daily.date[100], 300]
    cut = run(model, SPECS[model], daily[99 if model == "volatility.breaks" else 97 :])
    assert bounded.summary == approx(cut.summary)


@pytest.mark.parametrize("model", SPECS)
def test_a_listed_holiday_loses_no_return(daily, model):
    is_open = pd.Series(daily.index % 50 != 7)
    listed = daily.assign(**daily[["FTSE", "DAX"]].where(is_open, axis=0))
    terms = ["100*diff(log(FTSE))", "100*diff(log(DAX))"]
    own = {"variables": terms} if "variables" in SPECS[model] else {"y": terms[0]}
    result = run(model, SPECS[model] | own | {"transform": "none"}, listed)
    assert "8 rows have a date but no value" in result.warnings["rows_dropped"]
    assert result.summary == approx(run(model, SPECS[model], daily[is_open]).summary)


def test_a_regressor_keeps_the_days_on_which_the_market_is_closed(daily):
    listed = daily.assign(FTSE=daily.FTSE.where(daily.index % 50 != 7), before=daily.DAX.shift())
    spec = PRICES | {"y": "FTSE", "forecast": 0}
    lagged, typed = (
        run("volatility.garch", spec | {"x": [x]}, listed) for x in ("lag(DAX)", "before")
    )
    assert lagged.summary == approx(typed.summary)


@pytest.mark.parametrize("model", ["volatility.garch", "volatility.multivariate"])
def test_forecasts_are_dated_from_a_ragged_edge(daily, model):
    spec = SPECS[model] | {"forecast": 2}
    result = run(model, spec, daily)
    assert result["forecast"].time.unique().tolist() == ["1993-01-08+1", "1993-01-08+2"]
    assert result["forecast"].time.is_monotonic_increasing
    options = {"x": ["DAX"], "forecast": 0} if model == "volatility.garch" else {}
    ragged = run(model, spec | options, daily.assign(DAX=daily.DAX[:-1]))
    assert "DAX after 1993-01-07" in ragged.warnings["ragged_edge"]
    assert ragged.summary["sample_end"] == "1993-01-07"


def test_weekly_returns_start_from_the_week_before_and_are_forecast_by_the_week(daily):
    spec = PRICES | {"y": "FTSE", "frequency": "weekly", "forecast": 2}
    whole, late = (run("volatility.garch", spec | b, daily) for b in ({}, {"start": "1992-01-01"}))
    assert_allclose(late["series"].value, whole["series"].value["1992-01-03":])
    assert late["forecast"].time.tolist() == ["1993-01-15", "1993-01-22"]


def test_future_regressors_follow_the_end_of_the_sample(daily):
    spec = PRICES | {"y": "FTSE", "x": ["lag(log(DAX))"], "forecast": 1}
    future = {"DAX": [1500.0]}
    bounded = run("volatility.garch", spec | {"end": daily.date[299]}, daily, future=future)
    const, slope = bounded["coefficients"].estimate["mean"]
    assert bounded["forecast"]["mean"][1] == approx(const + slope * np.log(daily.DAX[299]))


@pytest.mark.parametrize("model", SPECS)
def test_a_short_sample_with_a_mistyped_price_is_warned_of(daily, model):
    daily.loc[30, "FTSE"] *= 10
    options = {"compare_models": ["garch"]} if model == "volatility.breaks" else {}
    result = run(model, SPECS[model] | options | {"test_lags": 40}, daily[:55])
    assert "under 250" in result.warnings["few_observations"]
    assert "'1991-08-12'" in result.warnings["spike_reversal"]
    assert "arch_lm" in result.warnings["test_skipped"]
    assert "edge of their range" in result.warnings["parameter_at_bound"]
