"""References: R 4.2's `lm` with `NeweyWest(prewhite = FALSE)`, and statsmodels' OLS."""

import pandas as pd
import statsmodels.api as sm
from pytest import approx

from tests.support.models import refusal, run
from tests.support.windows import check_window

MODEL = "series.local_projections"
SPEC = {"time": "quarter", "variables": ["unemp", "infl", "tbilrate"], "shock": "tbilrate"}


def test_a_shock_to_the_policy_rate(macro):
    spec = SPEC | {"start": "1965Q1", "end": "2007Q4", "x": ["unemp", "infl"], "horizon": 12}
    ran = run(MODEL, spec, macro)
    irf = ran["irf"].loc["tbilrate"][["value", "std_error", "lower", "upper", "n_obs"]]
    assert irf.xs(0, level="horizon").value.tolist() == [0, 0, 1]
    assert not ran.warnings
    wanted = [-0.0466541651, 0.0412658641, -0.127533773, 0.0342254423, 171]
    assert irf.loc["unemp", 1].tolist() == approx(wanted)
    wanted = [-0.847375374, 0.41141629, -1.65373648, -0.0410142627, 160]
    assert irf.loc["infl", 12].tolist() == approx(wanted)
    assert "horizon 9, where it is 0.254" in ran.findings[0]


def test_cumulative_responses_run_on_after_the_shock_has_ended(macro):
    macro["shock"] = macro.realint.where(macro.index < 180)
    spec = {"variables": ["unemp"], "shock": "shock", "lags": 1, "horizon": 3, "bandwidth": 6}
    row = run(MODEL, spec, macro)["cumulative_irf"].iloc[-1]
    x = sm.add_constant(
        pd.concat([macro.shock, macro[["unemp", "shock"]].shift()], axis=1).to_numpy()
    )
    fit = sm.OLS(macro.unemp.rolling(4).sum().shift(-3).to_numpy(), x, missing="drop")
    fit = fit.fit(cov_type="HAC", cov_kwds={"maxlags": 6})
    assert [row.value, row.std_error, row.n_obs] == approx([fit.params[1], fit.bse[1], 179])


def test_warnings_and_refusals(macro):
    check_window(MODEL, SPEC, macro, end="2000Q4")
    assert "rows to fit" in str(refusal(MODEL, SPEC | {"horizon": 190}, macro))
    assert refusal(MODEL, SPEC | {"x": ["2*tbilrate"]}, macro).code == "collinear"
    short = macro.assign(infl=macro.infl.where(macro.index < 20))
    short.loc[200, "quarter"] = None
    spec = SPEC | {"variables": ["infl", "lag(tbilrate, 2)"], "lags": 0, "horizon": 2}
    seen = run(MODEL, spec, short).warnings
    assert {"ragged_edge", "few_observations", "rows_dropped", "perfect_fit"} <= set(seen)
