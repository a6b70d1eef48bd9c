import re

import numpy as np
import pandas as pd
import pytest
from statsmodels.datasets import macrodata
from statsmodels.tsa.filters.hp_filter import hpfilter
from statsmodels.tsa.statespace.structural import UnobservedComponents

from schemas.limits import Limits
from tests.support.dsge import DYNARE, model_file
from tests.support.models import refusal, run
from tests.support.windows import check_window


def solve(source, main=None, **spec):
    return run("dsge.solve", {"source": source} | spec, main)


def refused(source, **spec):
    return refusal("dsge.solve", {"source": source} | spec)


def linear(variables, equations, rest=""):
    shocks = "shocks; var e = 1; end;"
    return f"var {variables}; varexo e; model(linear); {equations} end; {shocks} {rest}"


@pytest.mark.parametrize("name", [name for name in DYNARE if "irf" in DYNARE[name]])
def test_a_file_gives_dynares_numbers(name):
    ours, dynare = solve(model_file(name)), DYNARE[name]
    names, first_shock = dynare["variables"], ours["shocks"].index[0][1]
    moments, irf = ours["moments"].loc["baseline"].loc[names], ours["irf"]["value"]["baseline"]
    compared = 0
    for (shock, response), path in irf.groupby(["shock", "response"]):
        expected = dynare["irf"].get(f"{response}_{shock}", [0] * 4)  # It omits flat responses.
        assert path.iloc[[0, 1, 4, 11]].tolist() == pytest.approx(expected, rel=1e-5, abs=1e-8)
        compared += f"{response}_{shock}" in dynare["irf"]
    assert compared == len(dynare["irf"])
    found = {
        "mean": np.log(moments["mean"]) if ours.summary["loglinear"] else moments["mean"],
        "std_dev": moments["std_dev"],
        "autocorrelation_2": moments["autocorrelation_2"],
        "correlation": ours["correlations"]["correlation"]["baseline"][names[0]][names],
        "share": ours["variance_decomposition"]["share"]["baseline"][:, first_shock][names],
    }
    for measure, values in found.items():
        expected = np.array(dynare[measure], float)
        known = np.isfinite(expected)  # Dynare gives up on a unit root even under the filter.
        assert known.sum() >= len(names) - 2
        assert values[known].tolist() == pytest.approx(expected[known], rel=1e-5, abs=1e-6), measure
    assert ours["determinacy"]["n_forward"].item() == ours["determinacy"]["n_unstable"].item()


def test_the_rule_of_a_model_with_a_closed_form():
    """Brock and Mirman: k = alpha beta z k(-1)^alpha. Its guesses are all missing."""
    result = solve(
        """var c k z; varexo e; parameters alpha beta; alpha = 0.3; beta = 0.95;
        model; 1/c = beta*alpha*z(+1)*k^(alpha - 1)/c(+1); c + k = z*k(-1)^alpha;
        log(z) = 0.8*log(z(-1)) + e; end; shocks; var e; stderr 0.01; end;""",
        loglinear=True,
    )
    assert result["steady_state"]["value"]["baseline", "k"] == pytest.approx(0.285 ** (1 / 0.7))
    rule = result["policy"]["coefficient"]["baseline"]["k"]
    assert rule.to_dict() == pytest.approx({"k(-1)": 0.3, "z(-1)": 0.8, "e": 1})
    assert result["irf"]["value_pct"]["baseline", "e", "k", 1] == pytest.approx(1.1)
    assert result["eigenvalues"]["modulus"].tolist() == pytest.approx([0.8, 0.3, 1 / 0.285])


@pytest.mark.parametrize("seed", range(4))
def test_guesses_that_are_out_by_a_factor_of_two_find_the_steady_state(seed):
    exact = solve(model_file("medium"))
    levels, rng = exact["steady_state"]["value"]["baseline"], np.random.default_rng(seed)
    guesses = " ".join(f"{n} = {v * 2 ** rng.uniform(-1, 1)};" for n, v in levels.items())
    block = re.compile(r"steady_state_model;.*?end;", re.DOTALL)
    source = block.sub(f"initval; {guesses} end;", model_file("medium"))
    found = solve(source, parameters=exact["parameters"]["value"]["baseline"].to_dict())
    np.testing.assert_allclose(found["steady_state"]["value"], levels, rtol=1e-9, atol=1e-10)


@pytest.mark.parametrize("level", [1e-2, 1e3])
def test_the_units_of_a_model_do_not_matter(level):
    """Output runs from 0.002 to 100,000, and marginal utility the other way."""
    source = """var c k lam; varexo e; parameters A; A = 1;
        model; lam = c^-2; lam = 0.99*lam(+1)*(0.33*A*k^-0.67 + 0.975);
        c + k = exp(e)*A*k(-1)^0.33 + 0.975*k(-1); end;
        initval; k = 20*A^1.5; c = 2*A^1.5; lam = c^-2; end; shocks; var e = 1; end;"""
    plain, scaled = (solve(source, parameters={"A": a})["irf"]["value_pct"] for a in (1, level))
    np.testing.assert_allclose(scaled, plain, rtol=1e-7)


def test_a_unit_root_leaves_its_variable_at_the_guess_and_without_moments():
    equations = "pi = 0.5*pi(-1) + e; p = p(-1) + pi; w = p + 3; dw = w - w(-1);"
    result = solve(linear("pi p w dw", equations, "initval; p = 7; pi = 1; end;"))
    assert result["steady_state"]["value"].tolist() == pytest.approx([0, 7, 10, 0])
    variances = result["moments"]["variance"].tolist()
    assert variances == pytest.approx([4 / 3, np.nan, np.nan, 4 / 3], nan_ok=True)
    assert "'p' and 'w'" in result.warnings["unit_root"]


def test_the_filtered_variance_of_a_random_walk_is_the_integral_of_its_spectrum():
    w = np.linspace(1e-6, np.pi, 200_001)
    h = 6400 * (1 - np.cos(w)) ** 2
    expected = np.trapezoid((h / (1 + h)) ** 2 / (2 - 2 * np.cos(w)), w) / np.pi
    moments = solve(linear("p s", "p = p(-1) + e; s = -s(-1) + e;"), hp_lambda=1600)["moments"]
    assert moments["variance"].tolist() == pytest.approx([expected, np.nan], nan_ok=True)


@pytest.mark.parametrize(
    ("variables", "equations", "code", "words"),
    [
        ("x", "x = 2*x(+1) + e;", "indeterminate", "Forward-looking: x"),
        ("x", "x = 2*x(-1) + e;", "no_stable_solution", "nearest 1: 2."),
        ("k x", "k = 2*k(-1) + e; x = 2*x(+1);", "rank_condition", "cannot jump"),
        ("x y", "x + y = e; 2*x + 2*y = 2*e;", "rank_condition", "Walras"),
        ("x y", "x = y(+1) + e; x = y(+1) + e;", "rank_condition", "Walras"),
        ("x", "[name='drift'] x = 1 + x(-1) + e;", "no_steady_state", "'drift'"),
        ("x", "exp(x) = -1;", "no_steady_state", "line 1"),
    ],
)
def test_each_failure_has_its_own_verdict(variables, equations, code, words):
    error = refused(linear(variables, equations))
    assert (error.code, words in error.detail) == (code, True), error.detail


def test_a_wrong_steady_state_block_is_refused_by_the_worst_equation():
    error = refused(model_file("soe").replace("tb_y = r*d/y", "tb_y = d/y"))
    assert (error.code, "are in line 18:" in error.detail) == ("no_steady_state", True)


def test_scenarios_lie_over_the_spec_and_one_may_fail():
    scenarios = [
        {"name": "hawk", "shock_std_dev": {"e_u": 0.2}},
        {"name": "dove", "parameters": {"phi_pi": 0.7}},
    ]
    result = solve(model_file("nk3"), parameters={"phi_pi": 3}, scenarios=scenarios)
    assert result["determinacy"]["verdict"].tolist() == ["determinate", "indeterminate"]
    assert result["parameters"]["value"]["hawk", "phi_pi"] == 3
    assert result["shocks"]["std_dev"].tolist() == [0.5, 0.2, 0.25]
    assert "dove" in result["eigenvalues"].index
    assert "dove" not in result["irf"].index
    assert "'dove': many paths are stable" in result.warnings["scenario_unsolved"]
    assert result.findings[-2] == "There is a unique stable solution only for 'hawk'."
    assert result["fevd"]["share"].groupby(["response", "horizon"]).sum().tolist() == (
        pytest.approx([1] * 7 * 12)
    )


def test_each_stoch_simul_has_the_numbers_and_options_in_force():
    source = model_file("soe").replace(", irf=20", "")
    source = source.replace("(order=1)", "(order=1, irf=3)", 1)
    result = solve(source, scenarios=[{"name": "low"}], shock_std_dev={"e_a": 0.02})
    assert result["parameters"]["value"][:, "phi"].to_dict() == {"low.run_1": 2, "low.run_2": 6}
    impacts = result["policy"]["coefficient"]["low.run_2", "y", "e_a"]
    assert result["irf"]["value"]["low.run_2", "e_a", "y", 0] == pytest.approx(0.02 * impacts)
    assert result["irf"].loc["low.run_2"].index.get_level_values("horizon").max() == 3
    assert set(result["irf"].loc["low.run_1"].index.get_level_values("shock")) == {"e_a"}


def test_a_changed_parameter_carries_into_those_computed_from_it():
    values = solve(model_file("rbc"), parameters={"annual_rate": 0.1})["parameters"]["value"]
    assert values["baseline", "beta"] == pytest.approx(1.1**-0.25)
    assert "steady_state_model" in refused(model_file("soe"), parameters={"beta": 0.9}).detail


def test_a_higher_order_is_never_taken_for_the_first_in_silence():
    assert "order 2" in solve(model_file("rbc")).warnings["first_order_only"]
    falsely_linear = linear("x", "x = 0.5*x(-1) + x(-1)^2 + e;", "stoch_simul(order=3, periods=9);")
    assert solve(falsely_linear).warnings.keys() == {"first_order_only", "option_ignored"}
    assert not solve(linear("x", "x = e;", "stoch_simul(order=2, nograph);")).warnings


def test_the_presets_give_dynares_responses():
    """Dynare 5.3 on the presets' files, in per cent."""
    regimes = [{"name": regime, "macros": {"regime": regime}} for regime in ("rate", "money")]
    economy = run("dsge.solve", {"preset": "open_economy", "scenarios": regimes})
    assert economy["irf"]["value"][:, "eps_m", "y", 0].tolist() == pytest.approx(
        [-0.255, 0.163], abs=5e-4
    )
    health = run("dsge.solve", {"preset": "health"})["irf"]["value_pct"]["baseline"]["eps_Z"]["Y"]
    assert health[[0, 3, 7]].tolist() == pytest.approx([-0.0566, -0.1284, -0.0864], abs=5e-5)
    assert not economy.warnings
    assert "built-in" in economy.told.subject[1]
    assert (
        "'rate': A rise of one standard deviation in eps_m moves y most on impact"
        in economy.findings[0]
    )
    assert "by -0.255 in the model's units" in economy.findings[0]
    named = {name for table in ("steady_state", "shocks") for _, name in economy[table].index}
    assert economy.result.labels.keys() == named
    assert economy.result.labels["pic"] == "CPI inflation"
    spending = run("dsge.solve", {"preset": "open_economy", "parameters": {"g_y": 0.3}})
    assert "c_y + i_y + g_y" in spending.warnings["implausible_calibration"]


def test_the_data_are_logged_and_filtered_like_the_model():
    us = macrodata.load_pandas().data.assign(t=range(203))
    spec = {"observed": {"y": "realgdp", "k": "realinv"}, "time": "t", "loglinear": True}
    result = solve(model_file("money"), us.sample(frac=1, random_state=0), **spec)
    row = result["moment_comparison"].loc["baseline", "k"]
    output, investment = (hpfilter(np.log(us[name]), 1600)[0] for name in ("realgdp", "realinv"))
    assert row["data_relative_std_dev"] == pytest.approx(investment.std() / output.std())
    assert row["data_correlation"] == pytest.approx(investment.corr(output))
    assert row["model_std_dev"] == pytest.approx(DYNARE["money"]["std_dev"][1], rel=1e-5)
    assert row["data_std_dev"] == pytest.approx(investment.std())
    correlation = result["correlations"]["correlation"]["baseline", "y", "k"]
    assert row["model_correlation"] == pytest.approx(correlation)
    relative = row["model_std_dev"] / DYNARE["money"]["std_dev"][2]
    assert row["model_relative_std_dev"] == pytest.approx(relative, rel=1e-5)
    assert f"and {output.std():.4f} in the data" in " ".join(result.findings)


def test_the_filter_does_not_close_up_a_gap_in_the_data():
    """The Hodrick-Prescott trend is the smoothed level of a smooth-trend model (Harvey 1993)."""
    gdp = np.log(macrodata.load_pandas().data["realgdp"][:80])
    holed = gdp.mask(gdp.index.isin(range(30, 42)))
    peer = UnobservedComponents(holed, "smooth trend", use_exact_diffuse=True).smooth([1600, 1])
    expected = (holed - peer.level.smoothed).std()
    spec = {"observed": {"x": "gdp"}, "time": "t", "hp_lambda": 1600}
    data = pd.DataFrame({"t": range(80), "gdp": holed})
    absent, empty = (solve(linear("x", "x = e;"), t, **spec) for t in (data.dropna(), data))
    for result in (absent, empty):
        assert result["moment_comparison"]["data_std_dev"].item() == pytest.approx(expected)
    assert "12 rows" in empty.warnings["rows_dropped"]


@pytest.mark.parametrize(("term", "hp_lambda"), [("0.1*t + 0.7", 1600), ("0.1*t/t", 0)])
def test_a_series_without_a_cycle_has_no_correlation(term, hp_lambda):
    data = pd.DataFrame({"t": range(1, 41), "y": np.sin(range(40))})
    spec = {"observed": {"x": "y", "z": term}, "hp_lambda": hp_lambda}
    table = solve(linear("x z", "x = e; z = x;"), data, **spec)["moment_comparison"]
    assert table["data_std_dev"].iloc[1] == 0
    assert np.isnan(table["data_correlation"].iloc[1])


def test_the_data_have_bounds_and_may_end_raggedly():
    data = pd.DataFrame({"t": range(1990, 2020), "y": np.sin(range(30))})
    spec = {"source": linear("x z", "x = e; z = x;"), "time": "t", "observed": {"x": "y"}}
    check_window("dsge.solve", spec, data, end=2010)
    ragged = run("dsge.solve", spec | {"observed": {"x": "y", "z": "lead(y)"}}, data)
    assert (ragged.summary["sample_end"], ragged.summary["n_obs"]) == (2018, 29)
    assert "lead(y)" in ragged.warnings["ragged_edge"]


def test_the_findings_give_the_largest_response_and_the_main_shock():
    """X = e + 2 e(-1) + u has the variance 6, and its steady state is 50."""
    source = """var x; varexo u e; model(linear); x = 50 + e + 2*e(-1) + u; end;
        shocks; var e = 1; var u = 1; end;"""
    assert solve(source).findings[:3] == [
        "A rise of one standard deviation in e moves x most at horizon 1, by 4.0% of its steady "
        "state.",
        "In the model, the largest source of variance in x is e, with 83.3%.",
        "The Blanchard-Kahn conditions hold: the solution is unique and stable.",
    ]
    assert "by 2.00 in the model's units" in solve(source.replace("50", "-50")).findings[0]
    assert "the last one computed" in solve(source, horizon=1).findings[0]
    assert "Blanchard-Kahn" in solve(source, shock_std_dev={"e": 0, "u": 0}).findings[0]
    assert "moves p most on impact" in solve(linear("p", "p = p(-1) + e;")).findings[0]


def test_long_names_are_labels_and_a_shared_one_is_told_apart():
    variables = "x $x$ (long_name='Gap; % of GDP') y (long_name='Rate') z (long_name='Rate') w"
    labels = solve(linear(variables, "x = e; y = x; z = x; w = x;")).result.labels
    assert labels == {"x": "Gap; % of GDP", "y": "Rate (y)", "z": "Rate (z)"}


def test_correlated_shocks_and_a_scenario_without_a_steady_state_are_explained():
    source = """var x; varexo e u; parameters a; a = 1; model; exp(x) = a + e + u; end;
        shocks; var e = 1; var u = 1; corr e, u = 0.5; end;"""
    result = solve(source, scenarios=[{"name": "fine"}, {"name": "bad", "parameters": {"a": -1}}])
    assert result["irf"]["value"]["fine", :, "x", 0].tolist() == pytest.approx([1.5, 0.75**0.5])
    assert "'e' and 'u'" in result.warnings["correlated_shocks"]
    assert "line 1" in result.warnings["scenario_unsolved"]


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ({"variables": ["output"]}, "Unknown variable"),
        ({"shock_std_dev": {"e_x": 1}}, "Unknown shock"),
        ({"loglinear": True}, "positive steady state"),
        ({"preset": "health"}, "either"),
        ({"observed": {"x": "gdp"}}, "data role"),
        ({"scenarios": [{"name": "a"}, {"name": "a"}]}, "more than once"),
    ],
)
def test_a_spec_that_does_not_fit_the_file_is_refused(spec, words):
    assert words in refused(model_file("nk3"), **spec).detail


def test_a_result_that_would_be_too_large_is_refused_before_it_is_made():
    spec, limits = (
        {"source": model_file("medium"), "horizon": 5_000},
        Limits(max_result_cells=10**6),
    )
    assert refusal("dsge.solve", spec, limits=limits).code == "limit_exceeded"
