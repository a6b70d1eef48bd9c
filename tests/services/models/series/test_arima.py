"""References: `arima` of R 4.2 and `auto.arima` of forecast 8.20, and statsmodels' SARIMAX."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import signal
from statsmodels.tsa.statespace.sarimax import SARIMAX

from tests.support.models import by_horizon, public_data, refusal, run
from tests.support.series import AIRLINE, months, orders
from tests.support.windows import check_window

MODEL = "series.arima"


def test_the_airline_model_on_jalali_months():
    passengers = public_data("datasets", "AirPassengers").value
    table = {"month": months(1391, 144, first=10), "passengers": passengers}
    ran = run(MODEL, {"time": "month", "y": "log(passengers)", "forecast": 12} | AIRLINE, table)
    wanted = {"log_likelihood": 244.696517, "aic": -483.393035, "aicc": -483.204058}
    wanted |= {"bic": -474.767443, "n_obs": 131}
    assert {name: ran.summary[name] for name in wanted} == approx(wanted, abs=0.002)
    assert ran.summary["sigma_error_squared"] == approx(0.0013480986, rel=1e-4)
    assert ran["coefficients"].estimate.tolist() == approx([-0.4018234, -0.5569353], abs=1e-4)
    assert ran["coefficients"].std_error.tolist() == approx([0.08963662, 0.07310029], rel=1e-3)
    forecast = by_horizon(ran["forecast"]).loc["log(passengers)"]
    assert forecast.time[[3, 4]].tolist() == ["1403-12", "1404-01"]
    band = ["value", "lower", "upper"]
    assert forecast.loc[12, band].tolist() == approx([6.16802433, 6.00814393, 6.32790474], abs=1e-4)
    levels = by_horizon(ran["forecast_levels"]).loc["passengers"]
    assert levels[band].to_numpy() == approx(np.exp(forecast[band].to_numpy()))
    assert ran["history"].value.iloc[-1] == approx(np.log(432))
    residuals = ran["residuals"].residual
    assert (residuals**2).mean() == approx(ran.summary["sigma_error_squared"])
    # Box.test(residuals, 24, "Ljung-Box", fitdf = 2) gives 23.9.
    assert ran["tests"].loc["ljung_box", ["statistic", "df"]].tolist() == approx(
        [23.9, 22], abs=0.05
    )
    assert "passengers for 1403-10 is 450" in ran.findings[1]


def test_automatic_orders():
    table = {"month": months(1973, 72), "deaths": public_data("datasets", "USAccDeaths").value}
    ran = run(MODEL, {"time": "month", "y": "100*log(deaths)", "criterion": "bic"}, table)
    assert AIRLINE.items() <= ran.summary.items()
    compared = ran["order_selection"]
    assert len(compared) == 36
    assert compared.bic[compared.stable].min() == approx(337.03357, abs=0.002)


def test_holes():
    table = {"approval": public_data("datasets", "presidents").value}
    ran = run(MODEL, {"y": "approval", "forecast": 5} | orders(3, 0, 0), table)
    assert ran.summary["n_obs"] == 114
    assert "5 periods" in ran.warnings["rows_dropped"]
    assert ran.summary["log_likelihood"] == approx(-414.08193, abs=1e-3)
    errors = [0.093587498, 0.114014833, 0.0946079475, 4.28364203]
    assert ran["coefficients"].std_error.tolist() == approx(errors, rel=2e-3)
    last = ran["forecast"].iloc[-1]
    assert [last.value, last.std_error] == approx([46.1876315, 15.2547242], rel=1e-3)


def test_regressors_whose_differences_reach_before_start():
    table = public_data("datasets", "Seatbelts").assign(month=months(1969, 192))
    spec = {"time": "month", "start": "1972-01", "end": "1984-06", "y": "log(drivers)"}
    spec |= {"x": ["log(PetrolPrice)", "law"]} | orders(2, 0, 0, 1, 1, 0)
    ran = run(MODEL, spec | {"forecast": 6}, table)
    assert (ran.summary["n_obs"], ran.summary["sample_start"]) == (150, "1972-01")
    estimates = [0.175270027, 0.266349827, -0.425397928, -0.34440836, -0.231846155]
    errors = [0.0789847626, 0.0794374721, 0.0768095239, 0.0831422297, 0.0390935185]
    assert ran["coefficients"].estimate.tolist() == approx(estimates, abs=5e-4)
    assert ran["coefficients"].std_error.tolist() == approx(errors, rel=3e-3)
    assert ran["forecast"].value.iloc[-1] == approx(7.36418043, abs=2e-4)
    assert "'log(PetrolPrice)' at '1985-01'" in str(refusal(MODEL, spec | {"forecast": 8}, table))


def test_a_mixed_model_with_drift_and_holes_agrees_with_the_kalman_filter(macro):
    y = 100 * np.log(macro.realinv.to_numpy())
    y[[40, 41, 120, 201]] = np.nan
    spec = {"y": "y", "seasons": 4, "deterministic": "trend", "forecast": 6}
    ran = run(MODEL, spec | orders(1, 1, 1, 0, 0, 1), {"y": y})
    ar, ma, seasonal_ma, drift = ran["coefficients"].estimate
    peer = SARIMAX(y, np.arange(203.0), (1, 1, 1), (0, 0, 1, 4), use_exact_diffuse=True)
    peer = peer.filter([drift, ar, ma, seasonal_ma, ran.summary["sigma_error_squared"]])
    assert ran.summary["log_likelihood"] == approx(peer.llf_obs[1:].sum())
    ahead = peer.get_forecast(6, exog=np.arange(203.0, 209))
    assert ran["forecast"].value.to_numpy() == approx(ahead.predicted_mean)
    assert ran["forecast"].std_error.to_numpy() == approx(ahead.se_mean)


def test_a_growth_rate_is_forecast_in_levels_as_its_level_would_be(macro):
    spec = {"time": "quarter", "seasons": 1, "forecast": 8}
    level = run(MODEL, spec | orders(1, 1, 0) | {"y": "log(cpi)", "deterministic": "trend"}, macro)
    growth = run(MODEL, spec | orders(1, 0, 0) | {"y": "400*diff(log(cpi))"}, macro)
    pd.testing.assert_frame_equal(level["forecast_levels"], growth["forecast_levels"], rtol=1e-5)


@pytest.mark.parametrize(
    "term",
    [
        "100*(cpi/lag(cpi, 4) - 1)",
        "100*diff(cpi)/lag(cpi)",
        "(cpi - lag(cpi))/lag(cpi)",
        "100*((cpi/lag(cpi))^4 - 1)",
        "diff(diff(100*log(cpi), 4))",
        "log(cpi) - log(lag(cpi, 2))",
        "log(cpi/lag(cpi))/2",
    ],
)
def test_the_levels_give_back_the_forecast_of_the_term(macro, term):
    ran = run(MODEL, {"y": term, "forecast": 9, "end": 180} | orders(1, 0, 0), macro)
    levels = ran["forecast_levels"].loc["cpi"]
    assert (levels.lower < levels.value).all()
    assert (levels.value < levels.upper).all()
    longer = {"cpi": np.concatenate([macro.cpi[:180], levels.value])}
    again = run(MODEL, {"y": term, "forecast": 1} | orders(0, 0, 0), longer)["history"].value
    assert again.to_numpy()[-9:] == approx(ran["forecast"].value.to_numpy())


def test_warnings(macro):
    spec = {"time": "quarter", "y": "unemp", "x": ["infl"], "seasons": 1} | orders(1, 0, 0)
    check_window(MODEL, spec, macro, end="2000Q4")
    short = macro.assign(infl=macro.infl.where(macro.index < 4))
    seen = run(MODEL, spec | {"ar": 0, "deterministic": "none"}, short.iloc[:9]).warnings
    assert {"ragged_edge", "few_observations"} <= set(seen)
    tiny = {"y": "unemp", "end": 5, "deterministic": "none"} | orders(1, 0, 1)
    assert "test_skipped" in run(MODEL, tiny, macro).warnings
    noise = {"y": np.random.default_rng(1).normal(size=100)}
    assert "parameter_at_bound" in run(MODEL, {"y": "y"} | orders(0, 1, 1), noise).warnings
    long_memory = {"y": signal.lfilter([1], [1, -0.5, -0.3], noise["y"])}
    spec = {"y": "y", "max_lags": 1, "ma": 0, "difference": 0}
    assert "lags_at_maximum" in run(MODEL, spec, long_memory).warnings


def test_a_search_that_stops_early_is_not_called_converged(macro, monkeypatch):
    monkeypatch.setattr("scipy.optimize.leastsq", lambda _, start, **options: (start,))
    ran = run(MODEL, {"y": "infl"} | orders(1, 0, 0), macro)
    assert "not_converged" in ran.warnings
    assert not ran.summary["converged"]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"difference": 2, "deterministic": "trend"}, "after 2 differences"),
        ({"seasons": 1, "seasonal_ma": 1}, "needs `seasons`"),
        ({"x": ["1 + 0*infl"], "difference": 1}, "1 + 0*infl"),
        ({"x": ["2*unemp"]}, "exactly"),
        ({"seasons": 366, "seasonal_ar": 1}, "reaches back"),
        ({"start": "2009Q1"}, "rows to fit"),
    ],
)
def test_refusals(macro, changes, cause):
    spec = {"time": "quarter", "y": "unemp"} | orders(1, 0, 0) | changes
    assert cause in str(refusal(MODEL, spec, macro))
