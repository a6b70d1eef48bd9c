"""Reference figures are from R's plm 2.6-2, unless a test names or calls another program."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from linearmodels import PanelOLS
from numpy.testing import assert_allclose
from pytest import approx

from tests.support.models import public_data, refusal, run

MODEL = "panel.regression"
GRUNFELD = {"entity": "firm", "time": "year", "y": "inv", "x": ["value", "capital"]}
EMPLOYMENT = GRUNFELD | {"y": "log(emp)", "x": ["log(wage)", "log(capital)", "log(output)"]}


@pytest.fixture
def grunfeld():
    return public_data("plm", "Grunfeld")


@pytest.fixture
def employment():
    return public_data("plm", "EmplUK")


def test_fixed_effects_and_their_tests(grunfeld):
    result = run(MODEL, GRUNFELD | {"covariance": "classical"}, grunfeld)
    assert_allclose(result["coefficients"].estimate, [0.110123804, 0.310065341])
    assert_allclose(result["coefficients"].std_error, [0.0118566942, 0.0173545028])
    assert result["tests"].statistic.to_dict() == approx(
        {
            "wald": 309.014175,
            "limer_f": 49.1766255,
            "hausman": 2.13136623,
            "hausman_textbook": 2.33036689,
            "hausman_robust": 7.31970516,
            "breusch_pagan": 798.161548,
            "pesaran_cd": 4.66119249,
        }
    )
    shares = [
        result.summary[f"r_squared{kind}"] for kind in ("", "_within", "_between", "_overall")
    ]
    assert shares == approx([0.944072512, 0.766757584, 0.819430178, 0.805978212])
    assert result["effects"].estimate["firm", 1] == approx(-70.2967175)
    assert result["descriptives"].loc["inv", "median"] == approx(57.485)


def test_random_effects(grunfeld):
    result = run(MODEL, GRUNFELD | {"method": "random", "covariance": "classical"}, grunfeld)
    assert_allclose(result["coefficients"].estimate[:2], [-57.8344149, 0.109781152])
    assert_allclose(result["coefficients"].std_error[:2], [28.8989353, 0.0104926635])
    assert result.summary["sigma_entity"] == approx(84.2009507)
    assert result["effects"].estimate["firm", 2] == approx(157.891024)


def test_random_effects_unbalanced_and_clustered_as_in_linearmodels(employment):
    row = run(MODEL, EMPLOYMENT | {"method": "random"}, employment)["coefficients"].loc["log(wage)"]
    assert [row.estimate, row.std_error, row.p_value] == approx(
        [-0.29002763, 0.109420306, 0.00896745076]
    )


def test_between(employment):
    spec = EMPLOYMENT | {"method": "between", "covariance": "classical"}
    row = run(MODEL, spec, employment)["coefficients"].loc["log(wage)"]
    assert [row.estimate, row.std_error] == approx([-0.455330709, 0.18667958])


def test_driscoll_kraay():
    spec = {"entity": "state", "time": "year", "y": "log(gsp)", "covariance": "driscoll_kraay"}
    spec |= {"x": ["log(pcap)", "log(pc)", "log(emp)", "unemp"]}
    result = run(MODEL, spec, public_data("plm", "Produc"))
    assert (result.summary["bandwidth"], result.summary["df_inference"]) == (2, 16)
    assert_allclose(result["coefficients"].std_error[:2], [0.0612598758, 0.0626411808])


def test_first_differences_skip_gaps(employment):
    frame = employment.sample(frac=0.9, random_state=0)
    joined = frame.merge(frame.assign(year=frame.year + 1), on=["firm", "year"], suffixes=["", "0"])
    peer = smf.ols("I(emp - emp0) ~ I(wage - wage0)", joined).fit(
        "pinv", "cluster", {"groups": joined.firm}
    )
    spec = GRUNFELD | {"y": "emp", "x": ["wage"], "method": "first_difference"}
    ours = run(MODEL, spec, frame)["coefficients"]
    assert_allclose(ours[["estimate", "std_error"]].T, [peer.params, peer.bse])


def test_weighted_two_way_effects_agree_with_linearmodels(employment):
    spec = {"y": "emp", "x": ["wage", "output"], "effects": ["firm", "year"], "weight": "capital"}
    result = run(MODEL, spec | {"covariance": "classical"}, employment)
    panel = employment.set_index(["firm", "year"])
    effects = {"entity_effects": True, "time_effects": True}
    peer = PanelOLS(panel.emp, panel[spec["x"]], weights=panel.capital, **effects).fit()
    assert_allclose(
        result["coefficients"][["estimate", "std_error"]].T, [peer.params, peer.std_errors]
    )


def test_interacted_effects_equal_explicit_dummies(employment):
    spec = {"y": "emp", "x": ["wage", "year", "2*wage"], "effects": ["firm", ["sector", "year"]]}
    result = run(MODEL, spec | {"drop_singletons": False}, employment)
    frame = employment.assign(cell=employment.sector * 10_000 + employment.year)
    with np.errstate(all="ignore"), pytest.warns(match="rank"):
        peer = smf.ols("emp ~ wage + C(firm) + C(cell)", frame).fit(cov_type="HC1")
    row = result["coefficients"].loc["wage"]
    assert [row.estimate, row.std_error] == approx([peer.params.wage, peer.bse.wage])
    assert result.summary["df_residual"] == peer.df_resid
    assert result["dropped_terms"].reason.to_dict() == {"year": "absorbed", "2*wage": "collinear"}
    assert "effects_not_unique" in result.warnings
    restricted = smf.ols("emp ~ wage + year + C(firm)", frame).fit()
    df = restricted.df_resid - peer.df_resid
    expected = (restricted.ssr - peer.ssr) / df / peer.mse_resid
    assert result["effect_tests"].statistic["sector:year"] == approx(expected)


def test_two_way_clusters_follow_their_formula(employment):
    def unscaled(cluster):
        result = run(MODEL, {"y": "emp", "x": ["capital"], "cluster": cluster}, employment)
        return result["coefficients"].std_error ** 2 / result.summary["small_sample_factor"]

    expected = unscaled("firm") + unscaled("year") - unscaled([["firm", "year"]])
    assert_allclose(unscaled(["firm", "year"]), expected)


def test_dummies_leave_out_the_first_level_that_is_used(grunfeld):
    result = run(MODEL, GRUNFELD | {"x": ["lag(value)", "C(year)"]}, grunfeld)
    absorbed = run(MODEL, GRUNFELD | {"x": ["lag(value)"], "effects": ["firm", "year"]}, grunfeld)
    assert list(result["coefficients"].index[1:3]) == ["C(year)[1937]", "C(year)[1938]"]
    assert_allclose(result["coefficients"].estimate[1:], absorbed["effects"].estimate["year"][1:])


def test_turning_points_as_in_the_delta_method_of_car():
    income, price = "log(ndi/cpi)", "log(price/cpi)"
    spec = {"y": "log(sales)", "x": [income, f"{income}^2", price, f"{income}*{price}"]}
    spec["marginal_effects"] = [{"variable": income, "moderator": price, "at": [-0.3, 0.2]}]
    result = run(MODEL, spec, public_data("plm", "Cigar"))
    assert_allclose(result["marginal_effects"].estimate, [0.349232147, 0.14507988], rtol=1e-6)
    assert_allclose(result["turning_points"].estimate, [5.47711601, 4.93237108], rtol=1e-6)
    assert_allclose(result["turning_points"].std_error, [0.420419847, 0.166788883], rtol=1e-5)
    assert result["turning_points"].inside_sample.tolist() == [False, True]


def test_a_marginal_effect_is_the_mean_derivative_of_any_term(grunfeld):
    spec = {"y": "inv", "x": ["log(value)/sqrt(capital)", "lag(value)", "1.001^value"]}
    result = run(MODEL, spec | {"marginal_effects": [{"variable": "value"}]}, grunfeld)
    used, b = grunfeld[1:], result["coefficients"].estimate.to_numpy()
    slope = b[1] / used.value / np.sqrt(used.capital) + b[3] * 1.001**used.value * np.log(1.001)
    assert result["marginal_effects"].estimate["value", "observed"] == approx(slope.mean())
    assert "turning_points" not in result


def test_countries_join_on_both_sides():
    rng = np.random.default_rng(0)
    countries = pd.DataFrame(
        [(c, t, rng.normal()) for c in "abcd" for t in range(4)], columns=[*"ctg"]
    )
    flows = pd.DataFrame(
        [(o, d, t) for o in "abcde" for d in "abcd" for t in range(4)], columns=[*"odt"]
    )
    size = countries.set_index(["c", "t"]).g
    flows["y"] = [2 * size.get((o, t), 0) - size[d, t] for o, d, t in flows.to_numpy()]
    spec = {"origin": "o", "destination": "d", "time": "t", "y": "y"}
    result = run(MODEL, spec | {"x": ["origin_g", "destination_g"]}, flows, countries=countries)
    assert_allclose(result["coefficients"].estimate, [2, -1])
    assert "'e'" in result.warnings["unmatched_countries"]
    assert list(result["effect_tests"].index) == ["o", "d", "t"]


def test_dropped_rows_are_counted_by_reason(grunfeld):
    grunfeld.loc[:18, "inv"], grunfeld.loc[30, "value"] = np.nan, 0
    result = run(MODEL, GRUNFELD | {"x": ["log(value)"], "describe_by": ["firm"]}, grunfeld)
    assert result["dropped_rows"].n_rows.to_dict() == {
        "missing": 19,
        "not_finite": 1,
        "singleton": 1,
    }
    assert result["means"].n_obs["firm", 1, "inv"] == 1


def test_a_test_that_cannot_be_computed_is_skipped(grunfeld):
    result = run(MODEL, GRUNFELD, grunfeld[(grunfeld.firm <= 2) & (grunfeld.year < 1940)])
    assert "hausman" in result.warnings["test_skipped"]
    assert "limer_f" in result["tests"].index


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"weight": "value - 100"}, "must be positive"),
        ({"method": "random", "weight": "value"}, "`weight` applies"),
        ({"method": "pooled", "effects": ["year"]}, "absorbs"),
        ({"covariance": "robust", "cluster": "year"}, "`cluster` applies"),
        ({"bandwidth": 2}, "`bandwidth` applies"),
        ({"method": "between", "cluster": "year"}, "within one cluster"),
        ({"x": ["lag(value, 30)"]}, "No row is left"),
        ({"time": "firm"}, "repeat a period: '1' in '1'"),
        ({"y": "C(year)"}, "C() belongs"),
    ],
)
def test_bad_requests_are_refused(grunfeld, change, words):
    assert words in refusal(MODEL, GRUNFELD | change, grunfeld).detail


def test_an_indefinite_hausman_test_keeps_its_row_without_a_value():
    spec = {"entity": "firm", "time": "year", "y": "log(inv)", "x": ["capital"]}
    result = run("panel.regression", spec, public_data("plm", "Grunfeld"))
    assert result["tests"].loc["hausman_textbook", ["statistic", "p_value"]].isna().all()
    assert "hausman_indefinite" in result.warnings
