import numpy as np
import pytest
from pytest import approx
from statsmodels.api import OLS
from statsmodels.tsa.stattools import adfuller, zivot_andrews

from tests.support.models import refusal, run

MODEL = "series.unit_root"


def test_three_tests_on_us_output(macro):
    spec = {"variables": ["log(realgdp)"], "deterministic": "trend", "lags": "aic", "max_lags": 8}
    result = run(MODEL, spec, macro)
    level = result["unit_root"].loc["log(realgdp)", 0]
    peer = adfuller(np.log(macro.realgdp), 8, "ct")
    assert level.loc["adf", ["statistic", "p_value", "lags", "n_obs"]].tolist() == approx(peer[:4])
    assert level.critical_5.adf == approx(peer[4]["5%"])
    assert level.statistic.pp == approx(-1.8406955)  # arch 9.0
    assert level.n_obs[["pp", "kpss"]].tolist() == [202, 203]
    assert result["integration"].order.tolist() == [1, 1, 1]
    third = adfuller(np.diff(np.log(macro.realgdp)), 3, "ct", autolag=None)
    assert result["adf_by_lag"].loc["log(realgdp)", 1, 3].tolist() == approx(third[:2])


def test_zivot_andrews_equals_statsmodels(macro):
    spec = {"variables": ["unemp"], "tests": ["zivot_andrews"], "lags": 3}
    ours = run(MODEL, spec, macro)["unit_root"].iloc[0]
    peer = zivot_andrews(macro.unemp, maxlag=3, autolag=None)
    assert [ours.statistic, ours.p_value] == approx(peer[:2])


@pytest.mark.parametrize(("shift", "kept"), [("intercept", [0]), ("trend", [1]), ("both", [0, 1])])
def test_zivot_andrews_equals_a_regression_for_each_break(shift, kept):
    y, t = np.random.default_rng(0).normal(size=60).cumsum(), np.arange(3, 61)
    ratios = {}
    for b in range(10, 52):
        breaks = np.column_stack([t > b, (t - b) * (t > b)])[:, kept]
        x = np.column_stack([y[1:-1], t**0, t, np.diff(y)[:-1], breaks])
        ratios[b] = OLS(np.diff(y)[1:], x).fit().tvalues[0]
    spec = {"variables": ["y"], "tests": ["zivot_andrews"], "lags": 1, "break": shift}
    ours = run(MODEL, spec, {"y": y})["unit_root"].iloc[0]
    assert ours.statistic == approx(min(ratios.values()))
    assert [ours.lags, ours.n_obs] == [1, len(t)]
    assert ours.break_time == min(ratios, key=ratios.get)


def test_a_straight_line_is_skipped_and_a_short_series_refused():
    line = {"y": np.arange(40.0)}
    assert "adf" in run(MODEL, {"variables": ["y"]}, line).warnings["test_skipped"]
    assert "Too few rows" in refusal(MODEL, {"variables": ["y"], "lags": 30}, line).detail


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"tests": ["kpss"], "lags": 4}, "take a `bandwidth`"),
        ({"tests": ["adf"], "bandwidth": 4}, "`bandwidth` has no effect"),
        ({"break": "both"}, "`break` has no effect"),
        ({"tests": ["zivot_andrews"], "deterministic": "none"}, "always has a constant"),
    ],
)
def test_an_option_that_no_chosen_test_uses_is_refused(macro, options, words):
    assert words in refusal(MODEL, {"variables": ["unemp"]} | options, macro).detail
