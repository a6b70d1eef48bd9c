"""Starting stocks are those of table 2 in Zarifian Abhari and Mohammadi (2023)."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from services.models.simulation.monetary.history import ROW, simulate
from services.models.simulation.monetary.spec import MonetarySpec
from tests.support.models import refusal, run

MODEL = "simulation.monetary"
SMALL = {"periods": 12, "replications": 3}
RULE = {"step": 0.1, "threshold": 1, "inflation_response": 0}


def mean_path(ran, variable, scenario="baseline"):
    return ran["paths"].sort_index().loc[(scenario, variable), "mean"].to_numpy(float)


def test_the_economy_starts_with_the_papers_stocks():
    ran = run(MODEL, SMALL)
    start = {"liquidity": 161_500, "wealth_gini": 16 / 45, "households": 200, "price_index": 1}
    start |= {"rich_households": 40, "consumer_firms": 15, "capital_firms": 5}
    assert {name: mean_path(ran, name)[0] for name in start} == pytest.approx(start)
    assert ran.summary["max_accounting_error"] < 1e-12
    assert not ran.warnings
    assert "synthetic" in ran.told.subject[1]
    assert f"unemployment {mean_path(ran, 'unemployment_rate')[1:].mean():.1%}" in ran.findings[0]
    assert "The economy collapsed in no run." in ran.findings


@pytest.mark.parametrize("firm_entry", [True, False])
@pytest.mark.parametrize("n_runs", [10, pytest.param(200, marks=pytest.mark.slow)])
def test_the_default_economy_lives_for_a_hundred_periods(n_runs, firm_entry):
    spec = MonetarySpec(periods=100, rules={"firm_entry": firm_entry})
    runs = [simulate(spec, rng, lambda _: None) for rng in np.random.default_rng(0).spawn(n_runs)]
    paths = {name: np.array([run.paths[row, 1:] for run in runs]) for name, row in ROW.items()}
    alive = (
        (paths["consumer_firms"][:, -1] > 0)
        & (paths["capital_firms"][:, -1] > 0)
        & (paths["households"].min(axis=1) >= 190)
        & (paths["household_exits"].sum(axis=1) < 0.25 * paths["households"][:, -1])
        & (np.abs(paths["inflation"]).max(axis=1) < 0.15)
        & (paths["unemployment_rate"].mean(axis=1) > 0.01)
        & (paths["unemployment_rate"].mean(axis=1) < 0.15)
        & (paths["unemployment_rate"].max(axis=1) < 0.4)
    )
    assert alive.mean() >= 0.95


def test_the_papers_literal_rules_collapse_with_a_warning():
    ran = run(MODEL, {"replications": 10, "rules": "paper"})
    assert ran["collapse"].loc["baseline", "probability"] == 1
    assert ran["collapse"].loc["baseline", "median_period"] < 15
    assert "10 of 10 runs collapsed" in ran.warnings["economy_collapsed"]
    assert mean_path(ran, "collapsed")[[0, -1]].tolist() == [0, 1]
    assert np.isnan(mean_path(ran, "inflation")[-1])
    assert mean_path(ran, "households")[-1] < 100
    assert "100.0% of its runs" in ran.findings[1]


def test_the_chance_of_collapse_has_its_binomial_error_and_a_constant_is_not_compared():
    """The mean of a fixed rate over the surviving runs differs from it only by rounding."""
    observed = pd.DataFrame({"period": range(1, 8), "loan_rate": np.sin(range(7))})
    ran = run(MODEL, {"periods": 7, "replications": 12, "rules": "paper"}, observed=observed)
    share, ended = ran["collapse"].loc["baseline"], mean_path(ran, "collapsed")
    assert 0 < share["probability"] == ended[-1] < 1
    assert share["std_error"] == pytest.approx(stats.binom(12, ended[-1]).std() / 12)
    assert ran.summary["n_collapsed"] == 12 * ended[-1]
    assert "loan_rate" in ran.warnings["test_skipped"]


def test_an_option_may_serve_one_scenario_alone():
    scenarios = [{"name": "ours"}, {"name": "printed", "rules": {"pricing": "paper"}}]
    plain, dear = (
        run(MODEL, SMALL | {"scenarios": scenarios, "highest_markup": m}) for m in (1, 3)
    )
    assert plain["paths"].loc["ours"].equals(dear["paths"].loc["ours"])
    assert not plain["paths"].loc["printed"].equals(dear["paths"].loc["printed"])


def test_a_bank_without_rescue_can_fail():
    spec = {"bank_rescue": False, "loan_rate": 2, "deposit_rate_ratio": 1, "shortfall_cover": 0}
    ran = run(MODEL, SMALL | spec | {"reserve_ratio": 0.9, "rules": {"money_growth": 0}})
    assert ran["collapse"].loc["baseline", "cause"] == "bank_failure"
    assert not mean_path(ran, "money_issued")[:2].any()


def test_dearer_credit_brings_more_failures():
    scenarios = [{"name": path, "loan_rate": path} for path in ("fixed", "falling", "rising")]
    ran = run(MODEL, {"replications": 12, "scenarios": scenarios})
    assert ran["differences"].loc[("rising", "total_failures"), "ci_lower"] > 0
    falling, fixed, rising = (
        ran["outcomes"].loc[(path, "total_failures"), "median"]
        for path in ("falling", "fixed", "rising")
    )
    assert falling < fixed < rising
    more = ran["differences"].loc[("rising", "total_failures"), "estimate"]
    assert f"'rising' changes the number of failed firms by {more:#.3g}" in " ".join(ran.findings)


def test_a_further_scenario_changes_no_other_and_an_equal_one_differs_by_nothing():
    scenarios = [{"name": "dear", "loan_rate": 0.3}, {"name": "baseline"}]
    alone, beside = run(MODEL, SMALL), run(MODEL, SMALL | {"scenarios": scenarios})
    pd.testing.assert_frame_equal(alone["paths"].loc["baseline"], beside["paths"].loc["baseline"])
    assert not run(MODEL, SMALL, seed=1)["paths"].equals(alone["paths"])
    twins = run(MODEL, SMALL | {"scenarios": [{"name": "a"}, {"name": "b", "loan_rate": "fixed"}]})
    assert not twins["differences"]["estimate"].any()


def test_a_further_replication_changes_no_other():
    one, two = (run(MODEL, SMALL | {"replications": n, "confidence": 1 - 1e-12}) for n in (1, 2))
    first, both = one["paths"]["mean"].dropna(), two["paths"].dropna()
    assert (np.isclose(first, both["lower"]) | np.isclose(first, both["upper"])).all()


@pytest.mark.parametrize(
    ("loan_rate", "expected"),
    [
        ("falling", [0.2, 0.185, 0.171125]),
        ("rising", [0.1, 0.105, 0.11025]),
        ([0.3, 0, 0.2], [0.3, 0, 0.2]),
        ({"start": 1, "factor": 4}, [1, 4, 10]),
    ],
)
def test_the_loan_rate_follows_its_path(loan_rate, expected):
    ran = run(MODEL, {"periods": 3, "replications": 1, "loan_rate": loan_rate})
    assert mean_path(ran, "loan_rate")[1:] == pytest.approx(expected)


def test_the_policy_rule_can_be_retraced_from_the_paths():
    rule = {"step": 0.1, "threshold": 0.5, "inflation_response": 0.2}
    ran = run(MODEL, {"periods": 20, "replications": 1, "policy_rule": rule})
    rate, inflation = mean_path(ran, "loan_rate")[1:], mean_path(ran, "inflation")[1:]
    demand = np.diff(np.nan_to_num(mean_path(ran, "credit")))
    step = np.where(np.diff(mean_path(ran, "liquidity")) < 0.5 * demand, 1.1, 0.9)
    assert set(step) == {0.9, 1.1}
    assert rate == pytest.approx([0.1, *(rate * step + 0.2 * inflation)[:-1]])


def test_outcomes_leave_out_the_burn_in():
    ran = run(MODEL, SMALL | {"burn_in_periods": 7})
    outcomes = ran["outcomes"].loc["baseline", "mean"]
    assert outcomes["mean_inflation"] == pytest.approx(mean_path(ran, "inflation")[8:].mean())
    assert outcomes["total_failures"] == pytest.approx(mean_path(ran, "failures")[8:].sum())


def test_observed_series_are_correlated_with_the_mean_path():
    growth = np.random.default_rng(0).normal(size=12)
    observed = pd.DataFrame({"period": range(1, 13), "growth": growth, "wage": 1.0})
    ran = run(MODEL, SMALL, observed=observed[::-1])
    expected = stats.pearsonr(growth[1:], mean_path(ran, "growth")[2:])
    assert ran["fit"].loc[("baseline", "growth")].tolist() == pytest.approx([*expected, 11])
    assert ran["normalized_series"]["observed"].to_numpy() == pytest.approx(
        stats.zscore(growth[1:])
    )
    assert "wage" in ran.warnings["test_skipped"]


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ({"depreciation": 1.5}, "depreciation"),
        ({"loan_rate": "rsing"}, "rising"),
        ({"loan_rate": [0.1]}, "has 1 rates"),
        ({"loan_rate": "rising", "policy_rule": RULE}, "one number"),
        ({"policy_rule": {"step": 0.1}}, "threshold"),
        ({"rules": "literal"}, "rule set"),
        ({"burn_in_periods": 40}, "burn_in_periods"),
        ({"highest_markup": 2}, "only with `paper` pricing"),
        ({"rules": "paper", "adjustment": 0.2}, "only with an `adaptive` rule"),
        ({"scenarios": [{"name": "a", "loan_rates": 0}]}, "loan_rates"),
        ({"scenarios": [{"name": "a", "periods": 5}]}, "same in all scenarios"),
        ({"scenarios": [{"name": "a", "rich_households": {"count": 10**8}}]}, "max_rows"),
        ({"periods": 5_000}, "agents by the last period"),
        ({"replications": 10**6}, "max_cells"),
        ({"ordinary_households": {"count": 0}, "rich_households": {"count": 0}}, "count of 0"),
    ],
)
def test_a_bad_spec_is_refused_by_name(spec, cause):
    assert cause in refusal(MODEL, spec).detail


@pytest.mark.parametrize(
    ("observed", "cause"),
    [
        ({"period": [1, 2], "grwth": [1, 2]}, "growth"),
        ({"period": [1, 2], "growth": ["a", "b"]}, "used as a number"),
        ({"period": [1, 2]}, "Beside `period`"),
        ({"period": [1, 1380], "growth": [1, 2]}, "1380"),
        ({"period": [1, None], "growth": [1, 2]}, "whole number"),
        ({"period": [1, 1], "growth": [1, 2]}, "more than one row"),
    ],
)
def test_bad_observed_series_are_refused_by_name(observed, cause):
    assert cause in refusal(MODEL, SMALL, observed=observed).detail
