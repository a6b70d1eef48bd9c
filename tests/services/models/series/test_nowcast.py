"""The reference is statsmodels' DynamicFactorMQ, with its own state space and its own news."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from statsmodels.tsa.statespace.dynamic_factor_mq import DynamicFactorMQ

from tests.support.models import by_horizon, refusal, run
from tests.support.series import months

MODEL = "series.nowcast"
MONTHLY = ["a", "b", "c", "d"]
SPEC = {"time": "month", "variables": MONTHLY, "quarterly": ["gdp"], "y": "gdp"}


def vintages():
    """The later one has a new quarter and month, a late figure, and a revision."""
    rng, n = np.random.default_rng(4), 98
    cycles = [np.convolve(rng.normal(size=n), r ** np.arange(20))[:n] for r in (0.7, 0.2)]
    loadings = np.array([[1, 0.1], [0.7, -0.8], [0.5, 0.9], [0.8, 0.4], [0.4, 0.2]])
    values = (loadings @ cycles + rng.normal(1, 0.6, (5, n))).T * [1, 10, 2, 1, 1]
    latest = pd.DataFrame(values[:, :4], columns=MONTHLY).assign(month=months(2010, n))
    latest["gdp"] = np.convolve(values[:, 4], [1, 2, 3, 2, 1])[:n] / 3
    latest.loc[latest.index % 3 != 2, "gdp"] = np.nan
    latest.loc[97, "c"] = np.nan
    previous = latest[:97].copy()
    previous.loc[95, "gdp"] = previous.loc[96, "c"] = np.nan
    previous.loc[96, "a"] += 0.5
    return latest, previous


def peer(table, **options):
    index = pd.PeriodIndex(table.month, freq="M")
    quarterly = table.gdp.set_axis(index)[2::3]
    quarterly = quarterly.set_axis(quarterly.index.asfreq("Q")).to_frame()
    return DynamicFactorMQ(table[MONTHLY].set_axis(index), endog_quarterly=quarterly, **options)


@cache
def fitted():
    latest, previous = vintages()
    spec = SPEC | {"factors": 2, "lags": 2, "tolerance": 1e-3, "forecast": 2}
    return spec, run(MODEL, spec, latest, previous=previous)


def test_the_nowcast_and_its_news_agree_with_statsmodels():
    (latest, previous), ran = vintages(), fitted()[1]
    model = peer(previous, factor_multiplicities=2, factor_orders=2)
    before = model.smooth(model.fit(tolerance=1e-3, disp=False).params)
    data = peer(latest).data.orig_endog
    scaling = (model._endog_mean, model._endog_std)
    after = peer(latest, factor_multiplicities=2, factor_orders=2, standardize=scaling).smooth(
        before.params
    )
    assert len(data) == ran.summary["n_obs"]
    assert ran.summary["target"] == "2018Q1"
    assert ran.summary["log_likelihood"] == approx(after.llf)
    ahead = after.get_prediction(end="2018-06")
    months_ahead = [98, 101]
    assert ran["forecast"].value.tolist() == approx(
        ahead.predicted_mean.gdp.iloc[months_ahead].tolist()
    )
    errors = np.asarray(ahead.se_mean)[months_ahead, -1]
    assert ran["forecast"].std_error.to_numpy() == approx(errors)
    news = after.news(
        before, impact_date="2018-03", impacted_variable="gdp", comparison_type="previous"
    )
    impacts = news.impacts.iloc[0]
    assert ran.summary["previous_nowcast"] == approx(impacts["estimate (prev)"])
    assert ran.summary["revision_impact"] == approx(impacts["impact of revisions"])
    assert ran.summary["news_impact"] == approx(impacts["impact of news"])
    details = news.details_by_impact.reset_index().set_index("updated variable")
    ours = ran["news"].droplevel("time").sort_index()
    wanted = details.sort_index()[["observed", "forecast (prev)", "weight", "impact"]]
    assert ours.to_numpy() == approx(wanted.to_numpy(float))
    assert ("gdp", "2017Q4") in ran["news"].index
    assert ("c", "2018-01") in ran["news"].index
    assert ran["history"].value["gdp", "2017Q4"] == latest.gdp[95]
    common = ran["factors"].value.unstack("factor") @ ran["coefficients"].estimate["a"][:2]
    wanted = after.factors.smoothed.to_numpy() @ before.params.to_numpy()[:2]
    assert common.to_numpy() == approx(wanted)
    assert "moved from" in ran.findings[0]
    assert "came in at" in ran.findings[1]


def test_stored_coefficients_replace_the_fit():
    (latest, previous), (spec, first) = vintages(), fitted()
    spec, table = spec | {"tolerance": 1e-6}, first["coefficients"].reset_index()
    again = run(MODEL, spec, latest, previous=previous, parameters=table)
    assert again.summary.items() <= first.summary.items()
    same = run(MODEL, spec | {"start": 1001}, latest, previous=latest, parameters=table)
    assert same.summary["previous_nowcast"] == same.summary["nowcast"]
    assert "news" not in same
    assert "No figure is new" in same.findings[0]
    assert "bound_outside_data" in same.warnings
    latest.loc[0, "month"] = None
    monthly = run(MODEL, spec | {"y": "c"}, latest, parameters=table)
    assert monthly["forecast"].reset_index().time.tolist() == ["2018-02", "2018-03"]
    assert "rows_dropped" in monthly.warnings
    assert "'variance' of 'a'" in str(refusal(MODEL, spec, latest, parameters=table.drop(3)))
    assert refusal(MODEL, spec | {"lags": 1}, latest, parameters=table).code == "unknown_name"
    table.loc[2, "estimate"] = 1.02
    assert "explosive" in str(refusal(MODEL, spec, latest, parameters=table))


def test_quarterly_growth_is_given_in_levels_with_the_errors_of_its_sum():
    latest, (spec, first) = vintages()[0], fitted()
    latest["level"] = 500 * np.exp(latest.gdp.cumsum() / 100)
    term = "100*diff(log(level), 3)"
    table = first["coefficients"].reset_index().replace({"gdp": term})
    spec = spec | {"y": term, "quarterly": [term], "tolerance": 1e-6}
    ran = run(MODEL, spec, latest, parameters=table)
    growth, levels = ran["forecast"], by_horizon(ran["forecast_levels"]).loc["level"]
    assert levels.value.tolist() == approx(
        (latest.level[95] * np.exp(growth.value.cumsum() / 100)).tolist()
    )
    spreads = 100 * np.log(levels.upper / levels.value) / 1.959964
    assert spreads[1] == approx(growth.std_error.iloc[0])
    assert np.hypot(*growth.std_error) < spreads[2] < growth.std_error.sum()


def test_em_that_stops_early_warns(monkeypatch):
    monkeypatch.setattr("services.models.series.nowcast.parameters._MOST_ITERATIONS", 3)
    ran = run(MODEL, SPEC, vintages()[0])
    assert "not_converged" in ran.warnings
    assert not ran.summary["converged"]


def test_an_explosive_fit_is_refused():
    latest = vintages()[0]
    latest[MONTHLY] += 1.08 ** np.arange(98)[:, None]
    assert refusal(MODEL, SPEC | {"tolerance": 1e-3}, latest).code == "not_converged"


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"y": "a + b"}, "must be one of"),
        ({"y": "diff(gdp)", "quarterly": ["diff(gdp)"]}, "third month"),
        ({"time": "d"}, "must hold months"),
        ({"variables": ["a", "log(b)"]}, "log(b)"),
    ],
)
def test_refusals(changes, cause):
    assert cause in str(refusal(MODEL, SPEC | changes, vintages()[0]))
