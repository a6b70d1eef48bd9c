from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from schemas.messages import Message
from services.models.dsge.wedges.likelihood import log_likelihood
from tests.support.models import refusal, run
from tests.support.windows import check_window

WEDGES = ["efficiency", "labour", "investment", "government", "trade"]
IRAN = {
    "capital_share": 0.66,
    "discount_factor": 0.985,
    "depreciation": 0.01046,
    "leisure_weight": 2.4,
    "population_growth": 0.0043,
    "productivity_growth": 0.00397,
    "import_share": 0.09,
}
SERIES = ["output", "hours", "investment", "imports"]
SPEC = {name: name for name in [*SERIES, "government"]} | {"parameters": IRAN, "detrend": False}
MEANS, SHOCKS = np.array([0, 0, 0, np.log(4), 1]), np.array([0.01, 0.012, 0.015, 0.04, 0.03])

# Dynare 5.3 on this calibration with P = 0.9 I: steady states, then slopes on ln k and the states.
STEADY = {"output": 35.7063, "hours": 0.230989, "investment": 14.8659, "imports": 3.53140}
RULES = {
    "output": [0.560047, 1.419282, -0.337693, -0.354908, 0.013434, -0.040694],
    "hours": [-0.293980, 0.942296, -0.993213, -1.043846, 0.039512, -0.119690],
    "investment": [0.277679, 3.189266, -0.758828, -1.988091, -0.193819, -0.115921],
    "imports": [0.560047, 1.419282, -0.337693, -0.354908, 0.013434, -1.139596],
    "capital": [0.986570, 0.059298, -0.014109, -0.036965, -0.003604, -0.002155],
}


def simulated(n, size=1.0):
    """Data from Dynare's rules, and the deviations of the states that were planted in them."""
    rng, x, rows = np.random.default_rng(5), np.zeros(6), []
    for _ in range(n):
        x = np.append(x @ RULES["capital"], 0.9 * x[1:] + size * SHOCKS * rng.normal(size=5))
        rows.append(x)
    path = np.array(rows)
    data = {name: level * np.exp(path @ RULES[name]) for name, level in STEADY.items()}
    return pd.DataFrame(data).assign(government=4 * np.exp(path[:, 4])), path[:, 1:]


def process(persistence=None):
    matrices = {"p": 0.9 * np.eye(5) if persistence is None else persistence, "q": np.diag(SHOCKS)}
    cells = {f"{m}_{w}": matrices[m][:, j] for m in "pq" for j, w in enumerate(WEDGES)}
    return pd.DataFrame({"wedge": WEDGES, "mean": MEANS} | cells)[::-1]


def account(data, given=None, **spec):
    return run("dsge.wedges", SPEC | spec, data, process=process() if given is None else given)


def pct(share):
    return Message("{share:pct}", share=share)


def by_wedge(result, column):
    return result["wedges"][column].unstack()[WEDGES].to_numpy()


def test_the_rules_are_dynares_and_planted_wedges_are_found_again():
    data, planted = simulated(60)
    result = account(data)
    for name, rule in RULES.items():
        assert result["policy"]["coefficient"][name].tolist() == pytest.approx(rule, abs=1e-6)
    assert result["steady_state"]["value"][SERIES].to_dict() == pytest.approx(STEADY, rel=3e-6)
    np.testing.assert_allclose(by_wedge(result, "state"), MEANS + planted, atol=2e-5)


def test_the_likelihood_is_that_of_statsmodels_kalman_filter():
    persistence = 0.9 * np.eye(5) + 0.02 * np.tri(5, k=-1)
    data, given = (
        simulated(50)[0],
        process(persistence).assign(q_labour=lambda t: t.q_labour + 0.003),
    )
    result = account(data, given)
    slopes, steady = result["policy"]["coefficient"], result["steady_state"]["value"]
    deviations = np.log(data / steady[SERIES].reindex(data.columns, fill_value=4))
    peer = sm.tsa.statespace.MLEModel(deviations, k_states=6, k_posdef=5, tolerance=0)
    peer["design"] = np.vstack([*(slopes[name] for name in SERIES), np.eye(6)[4]])
    peer["transition"] = np.vstack([slopes["capital"], np.c_[np.zeros(5), persistence]])
    peer["selection"] = np.vstack([np.zeros(5), given[::-1].filter(like="q_")])
    peer["state_cov"] = np.eye(5)
    peer.ssm.initialize_stationary()
    assert result.summary["log_likelihood"] == pytest.approx(peer.ssm.loglike(), rel=1e-9)


def test_the_ces_economy_has_dynares_steady_state_and_root():
    result = account(simulated(20)[0], parameters=IRAN | {"substitution_elasticity": 0.4})
    logs = np.log(result["steady_state"]["value"][["output", "hours", "capital"]])
    assert logs.tolist() == pytest.approx([4.03091, -1.53009, 7.13137], abs=1e-5)
    assert result["policy"]["coefficient"]["capital", "capital"] == pytest.approx(0.9864, abs=1e-4)


@pytest.mark.parametrize("changes", [{}, {"substitution_elasticity": 0.4, "risk_aversion": 2.5}])
def test_near_the_steady_state_the_exact_wedges_are_the_linear_ones(changes):
    data, given = simulated(40, size=1e-3)[0], process().assign(mean=[1.1, 1.2, 0.1, 0.2, 0.05])
    steady = account(data, given, parameters=IRAN | changes)["steady_state"]["value"]
    for name in SERIES:
        data[name] *= steady[name] / STEADY[name]
    result = account(
        data.assign(government=data["government"] / 4 * np.exp(1.2)),
        given,
        parameters=IRAN | changes,
    )
    a, tl, tx, g, tm = by_wedge(result, "state").T
    linear = np.column_stack([np.exp(a), 1 - tl, 1 / (1 + tx), np.exp(g), tm])
    assert (linear.std(axis=0) > 1e-5).all()
    np.testing.assert_allclose(by_wedge(result, "level"), linear, atol=2e-7)


def test_all_wedges_together_return_the_data_and_an_idle_one_still_drives_forecasts():
    persistence = 0.9 * np.eye(5)
    persistence[0, 1] = 0.08
    data, _ = simulated(50)
    result = account(data, process(persistence))
    paths = result["counterfactuals"]["value"].unstack("economy")
    np.testing.assert_allclose(paths[WEDGES].sum(axis=1), paths["data"], atol=1e-10)
    np.testing.assert_allclose(paths["labour"] + paths["no_labour"], paths["data"], atol=1e-10)
    steady = result["steady_state"]["value"]["hours"]
    np.testing.assert_allclose(steady * np.exp(paths["data"]["hours"]), data["hours"])
    first = by_wedge(result, "state")[0]
    shortcut = result["policy"]["coefficient"]["hours", "efficiency"] * first[0]
    assert abs(paths["efficiency"]["hours", 1] - shortcut) > 1e-4


def test_episodes_indices_and_scaling():
    data, _ = simulated(40)
    people, trend = np.linspace(50, 60, 40), 1.00397 ** np.arange(40)
    grown = data.mul(people * trend, axis=0).assign(hours=data["hours"], people=people)
    spec = {"time": "year", "population": "people", "detrend": True, "base_period": 1990}
    episodes = [{"name": "slump", "start": 1985, "end": 1995}]
    result = account(grown.assign(year=range(1980, 2020))[::-1], episodes=episodes, **spec)
    assert result.summary == pytest.approx(
        account(data).summary | {"sample_start": 1980, "sample_end": 2019}
    )
    change = result["episodes"]["change"]["slump", "data", "output"]
    assert change == pytest.approx(np.log(data["output"][15] / data["output"][5]))
    moves = result["counterfactuals"]["value"][:, "output"].unstack(0).loc[1985:1995]
    moves -= moves.iloc[0]
    closeness = 1 / moves[WEDGES].sub(moves["data"], axis=0).pow(2).sum()
    phi = result["phi"]["phi"]["slump"]["output"]
    assert phi.to_dict() == pytest.approx((closeness / closeness.sum()).to_dict())
    assert result["wedges"]["index"][1990].tolist() == pytest.approx([100] * 5)
    index = result["counterfactuals"]["index"]["data"]["hours"]
    np.testing.assert_allclose(index, 100 * data["hours"] / data["hours"][10])
    alone = moves.iloc[-1]
    moved, best, trade, _ = result.findings
    assert f"'slump', detrended output a head changed by {pct(alone['data'])} in logs." in moved
    assert f"the {phi.idxmax()} wedge (phi = {phi.max():.2f} " in best
    assert pct(alone[phi.idxmax()]) in best
    assert f"output by {pct(alone['trade'])} and" in trade
    assert trade.endswith(f"{pct(np.log(data['imports'][15] / data['imports'][5]))}.")
    assert len(result.told.subject) == 1


def test_the_sample_has_bounds_and_lost_rows_are_reported():
    data = simulated(30)[0].assign(year=range(1990, 2020))
    check_window("dsge.wedges", SPEC | {"time": "year"}, data, end=2010, process=process())
    ragged = account(data.assign(hours=data["hours"][:-2]), time="year")
    assert "hours after 2017" in ragged.warnings["ragged_edge"]
    assert "2 rows" in ragged.warnings["rows_dropped"]
    assert (
        "US quarters"
        in account(data, process().assign(mean=[1, -3, 0, 0, 0]), parameters={}).told.subject[1]
    )


@pytest.mark.parametrize("slope", [0, 0.3])
def test_a_trade_wedge_that_the_rates_explain_exactly_has_no_errors(slope):
    data = simulated(30)[0].assign(rate=np.exp(0.1 * np.sin(range(30))))
    wedge = data["rate"] ** slope
    result = account(
        data.assign(imports=data["output"] / (wedge / 0.09 - 1)), exchange_rates=["rate"]
    )
    regression = result["exchange_rate_regression"]
    assert regression["estimate"].tolist() == pytest.approx([0, slope], abs=1e-12)
    assert regression["std_error"].isna().all()
    assert result["tests"]["p_value"].isna().all()
    assert "the trade wedge exactly" in result.warnings["perfect_fit"]
    assert result["moments"]["correlation"]["wedge"]["trade"].isna().all() == (slope == 0)


def test_the_findings_say_whether_only_a_premium_matters():
    data, planted = simulated(60)
    noise = np.random.default_rng(1).normal(0, 0.01, (2, 60))
    data["official"] = np.exp(noise[0].cumsum())
    data["parallel"] = data["official"] * np.exp(planted[:, 4] + noise[1])
    both, one = (account(data, exchange_rates=r) for r in (["official", "parallel"], ["parallel"]))
    assert both["tests"]["p_value"].item() > 0.05 > one["tests"]["p_value"].item()
    assert both.findings[-2].startswith("The test does not reject")
    assert one.findings[-2].startswith("The test rejects")


def test_slopes_whose_sum_has_no_variance_are_not_tested():
    """Each rate moves in one period, which it fits exactly, and the two move opposite ways."""
    data = simulated(20)[0].assign(up=np.exp(np.eye(20)[3]), down=np.exp(-np.eye(20)[9]))
    assert "premium_only" in account(data, exchange_rates=["up", "down"]).warnings["test_skipped"]


def test_no_wedge_is_the_closest_to_data_that_do_not_move():
    steady = account(simulated(10)[0])["steady_state"]["value"]
    result = account(pd.DataFrame(steady.to_dict() | {"government": 4}, index=range(10)))
    assert result["phi"]["phi"].isna().all()
    assert "closely" not in " ".join(result.findings)


def test_a_process_on_a_limit_or_a_flat_likelihood_says_so(monkeypatch):
    def blind_to_the_shocks(model, process, logs):
        return log_likelihood(model, replace(process, factor=0.02 * np.eye(4)), logs)

    monkeypatch.setattr("services.models.dsge.wedges.process.log_likelihood", blind_to_the_shocks)
    spec = SPEC | {"imports": None, "parameters": IRAN | {"import_share": None}}
    result = run("dsge.wedges", spec | {"max_spectral_radius": 0.05}, simulated(30)[0])
    assert "p(government, government)" in result.warnings["parameter_at_bound"]
    assert {"hessian_not_definite", "not_converged"} <= result.warnings.keys()
    assert result["coefficients"]["std_error"].isna().all()
    assert "less sure" in result.findings[-2]


def test_the_moments_and_the_exchange_rate_regression_are_those_of_statsmodels():
    data, planted = simulated(90)
    noise = np.random.default_rng(1).normal(0, 0.02, (2, 90)).cumsum(axis=1)
    data["official"], data["parallel"] = np.exp([noise[0], noise.sum(axis=0) + 2 * planted[:, 4]])
    result = account(data, exchange_rates=["official", "parallel"])
    wedge = np.log(by_wedge(result, "level")[:, 4])
    x = sm.add_constant(np.log(data[["official", "parallel"]]))
    peer = sm.OLS(wedge, x).fit(cov_type="HAC", cov_kwds={"maxlags": 3, "use_correction": False})
    ours = result["exchange_rate_regression"]
    np.testing.assert_allclose(ours[["estimate", "std_error"]].T, [peer.params, peer.bse])
    wald = peer.wald_test("official + parallel = 0", scalar=True)
    assert result["tests"]["p_value"]["premium_only"] == pytest.approx(wald.pvalue)
    imports = result["counterfactuals"]["value"]["trade_residual", "imports", 1]
    assert imports == pytest.approx(RULES["imports"][5] * np.expm1(peer.resid[0]), rel=1e-5)
    cycle, output = (
        sm.tsa.filters.hpfilter(pd.Series(s))[0] for s in (wedge, np.log(data["output"]))
    )
    expected = [cycle.std() / output.std(), cycle.shift(-2).corr(output)]
    assert result["moments"].loc["wedge", "trade", 2].tolist() == pytest.approx(expected)


def test_a_long_sample_gives_back_its_process_which_can_be_given_in_turn():
    data, _ = simulated(400)
    result = run("dsge.wedges", SPEC, data)
    found, truth = result["coefficients"], np.concatenate([MEANS, [0.9] * 5, SHOCKS])
    assert (abs(found["estimate"] - truth) < 3.5 * found["std_error"]).all()
    assert (found["std_error"][5:] < 0.05 * truth[5:]).all()
    assert result.summary["converged"]
    again = account(data, result["process"].reset_index())
    assert again.summary["log_likelihood"] == pytest.approx(result.summary["log_likelihood"])


@pytest.mark.slow
def test_a_full_process_fits_better_and_keeps_within_its_radius():
    spec = SPEC | {"imports": None, "parameters": IRAN | {"import_share": None}}
    spec, data = spec | {"max_spectral_radius": 0.8}, simulated(80)[0]
    diagonal = run("dsge.wedges", spec, data)
    full = run("dsge.wedges", spec | {"persistence": "full", "shock_covariance": "full"}, data)
    assert (diagonal.summary["n_parameters"], full.summary["n_parameters"]) == (12, 30)
    assert full.summary["log_likelihood"] > diagonal.summary["log_likelihood"]
    for result in (diagonal, full):
        assert result.summary["spectral_radius"] == pytest.approx(0.8, abs=1e-5)
        assert "parameter_at_bound" in result.warnings


@pytest.mark.parametrize(
    ("spec", "given", "words"),
    [
        ({"government": "government - 4"}, process(), "'government - 4' has no logarithm"),
        ({"hours": "40*hours"}, process(), "'40*hours' is no share of time"),
        ({"investment": "3*investment"}, process(), "leaves no consumption"),
        ({"output": "lag(output, 15)"}, process(), "the sample has 5"),
        ({"time": "gapped"}, process(), "gap after '18'"),
        ({"base_period": 21}, process(), "base period"),
        ({"episodes": [{"name": "late", "start": 15, "end": 25}]}, process(), "'late'"),
        ({"episodes": [{"name": "all", "start": 1, "end": 5}]}, process(), "more than once"),
        ({"exchange_rates": ["hours", "2*hours"]}, process(), "collinear"),
        ({"imports": None}, process(), "need `imports`"),
        ({"persistence": "full"}, process(), "estimated process"),
        ({}, process()[1:], "one row for each"),
        ({}, process().drop(columns="q_trade"), "q_trade"),
        ({}, process(np.eye(5)), "stationary"),
        ({}, process().assign(mean=-1.0), "no steady state"),
        ({}, process().assign(q_trade=0.0), "singular"),
    ],
    ids=lambda case: case if isinstance(case, str) else "",
)
def test_bad_input_is_refused_by_its_cause(spec, given, words):
    data = simulated(20)[0].assign(gapped=[*range(19), 20])
    assert words in refusal("dsge.wedges", SPEC | spec, data, process=given).detail
