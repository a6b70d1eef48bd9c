"""References: R 4.2 with lmtest, sandwich, strucchange and cointReg 0.2.0, and gretl 2022c."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pytest import approx

from tests.support.models import public_data, refusal, run
from tests.support.windows import check_window

MODEL = "series.regression"
FISHER = {"time": "quarter", "start": "1959Q2", "y": "tbilrate", "x": ["infl"]}


def test_diagnostics(macro):
    y = "100*diff(log(realcons))"
    x = ["100*diff(log(realdpi))", f"lag({y}, 1)", "lag(tbilrate, 1)"]
    spec = {"time": "quarter", "start": "1965Q1", "end": "2007Q4", "break_time": "1983Q4"}
    ran = run(MODEL, spec | {"y": y, "x": x}, macro)
    wanted = {"r_squared": 0.250650151, "r_squared_adjusted": 0.237268903, "n_obs": 172}
    wanted |= {"sigma_error": 0.589585218, "log_likelihood": -151.160011}
    wanted |= {"durbin_watson": 2.14615679}
    assert {name: ran.summary[name] for name in wanted} == approx(wanted)
    row = ran["coefficients"].loc["const", ["estimate", "std_error", "p_value"]]
    assert row.tolist() == approx([0.874522381, 0.136809447, 1.5521143e-09], rel=1e-6)
    tests = ran["tests"]
    statistics = [14.6781404, 38.1127653, 5.92758804, 3.11951989, 5.00052334, 1.13156822]
    p_values = [0.00541751261, 1.66377755e-05, 0.003261753, 0.210186522, 7.90628257e-4, 0.01107977]
    assert tests.statistic.tolist() == approx(statistics)
    assert tests.p_value.tolist() == approx(p_values, rel=1e-4)
    cusum = ran["cusum"]
    assert (cusum.value.abs() / cusum.upper).max() == approx(1.13156822 / 0.948)
    assert cusum.lower.iloc[-1] == approx(-3 * 0.948)
    assert cusum.index[0] == "1966Q1"
    series = ran["series"]
    assert (series.residual**2).sum() == approx(168 * 0.589585218**2)
    assert (series.fitted + series.residual).tolist() == approx(series.value.tolist())


def test_cusum_has_the_sign_of_the_recursive_residuals(macro):
    fit = sm.OLS(macro.tbilrate[1:], sm.add_constant(macro.infl[1:])).fit()
    residuals = sm.stats.recursive_olsresiduals(fit)[4][2:]
    wanted = residuals.cumsum() / residuals.std(ddof=1) / np.sqrt(200)
    assert run(MODEL, FISHER, macro)["cusum"].value.to_numpy() == approx(wanted, rel=1e-5)


def test_newey_west_on_orange_juice():
    spec = {"y": "100*diff(log(price/ppi))", "x": ["fdd", "lag(fdd, 1)", "lag(fdd, 2)"]}
    spec["covariance"] = "newey_west"
    juice = public_data("AER", "FrozenJuice")
    ran = run(MODEL, spec, juice)
    errors = np.array([0.215073506, 0.134828041, 0.0832444272, 0.0557961043])
    assert ran.summary["bandwidth"] == 5
    assert ran["coefficients"].std_error.to_numpy() == approx(errors, rel=1e-5)
    assert "first rows" in ran.warnings["test_skipped"]
    plain = run(MODEL, spec | {"small_sample": False}, juice)["coefficients"]
    assert plain.std_error.to_numpy() == approx(errors * np.sqrt(606 / 610), rel=1e-5)


def test_bai_perron(macro):
    ran = run(MODEL, FISHER | {"covariance": "robust", "breaks": "bic"}, macro)
    assert ran["coefficients"].std_error.tolist() == approx([0.252176426, 0.0570071831])
    ssr = [975.91063, 728.858266, 465.422179, 324.083944, 315.634374, 310.788425]
    assert ran["break_selection"].ssr.tolist() == approx(ssr)
    assert ran["break_selection"].bic[3] == approx(732.442824)
    assert ran["breaks"].time.tolist() == ["1978Q3", "1986Q1", "2001Q2"]
    own = run(MODEL, FISHER | {"covariance": "robust", "start": "1978Q4", "end": "1986Q1"}, macro)
    pd.testing.assert_frame_equal(ran["regime_coefficients"].loc[2], own["coefficients"])
    assert own["coefficients"].estimate.tolist() == approx([7.99951782, 0.320452247])
    assert "1978Q3, 1986Q1 and 2001Q2" in ran.findings[1]


def test_a_dummy_that_is_constant_within_a_regime_has_no_estimate_there(macro):
    spec = FISHER | {"x": ["infl", "year > 2003"], "breaks": 1}
    ran = run(MODEL, spec, macro)
    assert np.isnan(ran["regime_coefficients"].estimate[1, "year > 2003"])
    x = np.column_stack([np.ones(202), macro.infl[1:], macro.year[1:] > 2003])
    y = macro.tbilrate[1:].to_numpy()
    ssr = [
        sm.OLS(y[:c], x[:c, :2]).fit().ssr + sm.OLS(y[c:], x[c:]).fit().ssr for c in range(30, 173)
    ]
    assert ran["break_selection"].ssr[1] == approx(min(ssr))


def test_fmols(denmark):
    ran = run(MODEL, {"y": "lrm", "x": ["lry", "ibo", "ide"], "method": "fmols"}, denmark)
    table = ran["coefficients"]
    assert table.estimate.tolist() == approx([4.4953649, 1.28371871, -3.03039994, 1.05496221])
    assert table.std_error.tolist() == approx([0.746218246, 0.120698743, 0.420658737, 0.883974862])
    assert ran["tests"].statistic.iloc[0] == approx(-2.41818605)
    assert ran["tests"].p_value.iloc[0] == approx(0.713, abs=0.015)
    assert "may be spurious" in ran.findings[-1]


def test_dols_and_its_leads_stop_at_end(macro):
    spec = {"time": "quarter", "y": "log(realcons)", "x": ["log(realdpi)", "tbilrate"]}
    spec |= {"method": "dols", "bandwidth": 4, "adf_lags": 2}
    ran = run(MODEL, spec, macro)
    table = ran["coefficients"]
    assert table.estimate.tolist() == approx([-0.327306792, 1.0305606, -0.005895654])
    assert table.std_error.tolist() == approx([0.0344234221, 0.00378998954, 0.000652583793])
    assert ran["tests"].statistic.iloc[0] == approx(-4.31839257)
    assert "appear to be cointegrated" in ran.findings[-1]
    assert run(MODEL, spec | {"end": "2000Q4"}, macro).summary["sample_end"] == "2000Q2"


def test_warnings(macro):
    spec = {"time": "quarter", "y": "unemp", "x": ["infl"]}
    check_window(MODEL, spec, macro, end="2000Q4")
    short = macro.assign(infl=macro.infl.where(macro.index < 15))
    short.loc[200, "quarter"] = None
    assert {"ragged_edge", "few_observations", "rows_dropped"} <= set(
        run(MODEL, spec, short).warnings
    )
    exact = run(MODEL, spec | {"y": "2*infl + 1", "breaks": "bic"}, macro)
    assert "perfect_fit" in exact.warnings
    assert exact["coefficients"].std_error.isna().all()


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"break_time": "2020Q1"}, "must part the sample"),
        ({"breaks": 9}, "room for 5"),
        ({"breaks": 1, "trim": 0.01}, "Raise `trim`"),
        ({"method": "fmols", "covariance": "robust"}, "no effect"),
        ({"method": "dols", "leads": 300}, "rows to fit"),
    ],
)
def test_refusals(macro, changes, cause):
    assert cause in str(refusal(MODEL, FISHER | changes, macro))
