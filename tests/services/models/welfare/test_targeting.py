from itertools import product

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from scipy import optimize

from services.models.welfare.targeting import plans
from services.models.welfare.targeting.knapsack import least_headcount
from services.models.welfare.targeting.needs import Needs
from tests.support.models import public_data, run

MODEL = "welfare.targeting"
TWELVE = pd.DataFrame(
    {"y": [20, 50, 70, 90, 130, 60, 85, 95, 140, 200, 80, 110], "g": [*"aaaaabbbbbcc"]}
)
SPEC = {"y": "y", "line": 100, "budget": 10, "traits": ["g"]}


def random_groups(seed, n_groups=3, size=6):
    rng = np.random.default_rng(seed)
    gaps = rng.uniform(-0.5, 1, (n_groups, size)).round(1 if seed % 2 else 9)
    weights = rng.uniform(0.5, 2, gaps.shape) if seed % 3 else np.ones(gaps.shape)
    return [
        Needs.of(*pair) for pair in zip(gaps, weights / weights.sum(), strict=True)
    ], rng.uniform(0, 0.5)


def outcome(groups, measure, plan):
    pairs = list(zip(groups, plan, strict=True))
    return sum(g.reduction(measure, t) for g, t in pairs), sum(g.share * t for g, t in pairs)


def test_twelve_people_by_hand():
    performance = run(MODEL, SPEC, TWELVE)["performance"]
    assert_allclose(performance.reduction, [0.25, 0.068333, 0.050433], atol=1e-6)
    assert_allclose(performance.perfect_reduction, [0.5, 0.1, 0.081667], atol=1e-6)
    assert performance.spent.tolist() == approx([115 / 12, 10, 10])
    greedy = run(MODEL, SPEC | {"method": "greedy", "partitions": 10_000}, TWELVE)["performance"]
    assert_allclose(greedy.reduction, [0.166667, 0.068333, 0.050433], atol=1e-6)
    assert_allclose(greedy.exact_reduction, performance.reduction)


@pytest.mark.parametrize(("measure", "power"), [("headcount", 0), ("gap", 1), ("severity", 2)])
def test_every_table_follows_from_paying_the_transfers(measure, power):
    result = run(MODEL, SPEC | {"measures": [measure], "budget": 6}, TWELVE)
    transfers = result["transfers"].loc["g", measure]

    def poverty(received):
        gaps = 1 - (TWELVE.y + received) / 100
        return (gaps > 1e-9) * gaps**power

    received = TWELVE.g.map(transfers.transfer)
    people = pd.DataFrame({"before": poverty(0), "after": poverty(received), "transfer": received})
    expected = people.groupby(TWELVE.g).mean()
    expected = expected.assign(n_obs=[5, 5, 2], population_share=[5 / 12, 5 / 12, 2 / 12])
    expected["cost"] = received.groupby(TWELVE.g).sum() / 12
    assert_allclose(transfers, expected[transfers.columns], atol=1e-12)

    row, paid, poor = result["performance"].loc["g", measure], received > 0, TWELVE.y < 100
    before, after = people.before.mean(), people.after.mean()
    whole = {"before": before, "after": after, "spent": received.mean(), "coverage": paid.mean()}
    whole |= {"inclusion_error": (paid & ~poor).mean(), "exclusion_error": (poor & ~paid).mean()}
    whole |= {"error_sum": (paid != poor).mean(), "leakage": (~poor)[paid].mean()}
    whole |= {"undercoverage": (~paid)[poor].mean()}
    whole |= {"efficiency": (before - after) / row.perfect_reduction}
    assert row[list(whole)].to_dict() == approx(whole)
    for (group, step), point in result["curves"].loc["g", measure].iterrows():
        cost, members = 6 * step / 20, TWELVE.g == group
        fall = before - poverty(members * cost / members.mean()).mean()
        assert point.tolist() == approx([cost, fall])
    assert "'a', 'b' and 'c'" in result.warnings["small_groups"]


def test_the_summary_names_the_trait_that_does_best():
    """Knowing each income, 120 lifts the people at 95, 90, 85, 80 and 70, for 80, and then 60."""
    traits = ["g", {"name": "income", "cross": ["y"]}]
    result = run(MODEL, SPEC | {"traits": traits}, TWELVE)
    assert result["performance"]["rank"].xs("headcount", level="measure").tolist() == [2, 1]
    summary = [result.summary[key] for key in ("best_trait", "before", "after", "efficiency")]
    assert summary == ["income", approx(8 / 12), approx(2 / 12), approx(1)]
    assert run(MODEL, SPEC | {"line": 1}, TWELVE).summary["best_trait"] is None


def test_a_search_that_had_to_be_thinned_is_reported(monkeypatch):
    monkeypatch.setattr("services.models.welfare.targeting.model._PAIRS_IF_SMALL", 20)
    frame = pd.DataFrame({"y": np.random.default_rng(2).uniform(0, 150, 3_600)})
    result = run(MODEL, SPEC | {"measures": ["headcount"]}, frame.assign(g=frame.index % 12))
    assert result.warnings["budget_grid_used"].startswith("For 'g': the headcount")


def test_a_national_survey_against_an_integer_programme():
    """The optima are from HiGHS."""
    traits = [
        {"name": "size", "variable": "hhsize", "cuts": [3, 5, 7]},
        {"name": "both", "cross": ["farm", "sex"]},
    ]
    spec = {
        "y": "exp(lntotal)",
        "size": "hhsize",
        "equivalence_scale": "per_capita",
        "traits": traits,
    }
    result = run(MODEL, spec | {"line": 1790, "budget": 60}, public_data("Ecdat", "VietNamH"))
    assert result["performance"].reduction["size"].tolist() == approx(
        [0.0319548213, 0.0131959496, 0.00672143613]
    )
    assert {"<3", "[3,5)", ">=7", "no & female"} <= set(
        result["transfers"].index.get_level_values("group")
    )


@pytest.mark.parametrize("seed", range(30))
def test_the_exact_headcount_is_the_cheapest_best_of_all_plans(seed, monkeypatch):
    if seed >= 15:  # A large search merges its front from many batches.
        monkeypatch.setattr("services.models.welfare.targeting.knapsack._PAIRS_AT_ONCE", 1)
    groups, budget = random_groups(seed)
    every = (
        outcome(groups, "headcount", plan) for plan in product(*([0, *g.gaps] for g in groups))
    )
    best = min((-round(value, 12), cost) for value, cost in every if cost <= budget)
    plan, is_proven = least_headcount(groups, budget, 10**6, lambda _: None)
    assert is_proven
    assert outcome(groups, "headcount", plan) == approx((-best[0], best[1]), abs=1e-11)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(
    ("measure", "solve"), [("gap", plans.least_gap), ("severity", plans.least_severity)]
)
def test_neither_a_general_solver_nor_the_greedy_rule_does_better(seed, measure, solve):
    groups, budget = random_groups(seed)
    value, cost = outcome(groups, measure, solve(groups, budget))
    affordable = optimize.LinearConstraint([g.share for g in groups], ub=budget)
    search = optimize.minimize(
        lambda plan: -outcome(groups, measure, plan)[0],
        np.zeros(3),
        bounds=[(0, 1)] * 3,
        constraints=affordable,
    )
    greedy = outcome(groups, measure, plans.greedy(groups, budget, measure, 50, lambda _: None))
    assert max(cost, greedy[1]) <= budget + 1e-12
    assert value >= max(-search.fun, greedy[0]) - 1e-9


def test_a_thinned_search_says_so_and_stays_within_the_budget():
    groups, _ = random_groups(2, n_groups=12, size=300)
    (exact, is_proven), (rough, is_also) = (
        least_headcount(groups, 0.1, n, lambda _: None) for n in (10**8, 20)
    )
    value, cost = outcome(groups, "headcount", rough)
    assert (is_proven, is_also) == (True, False)
    assert cost <= 0.1 + 1e-12
    assert 0.95 <= value / outcome(groups, "headcount", exact)[0] <= 1


def test_a_budget_that_ends_poverty_is_not_all_spent_and_token_sums_do_not_count():
    performance = run(MODEL, SPEC | {"budget": 500, "minimum_transfer": 30}, TWELVE)["performance"]
    assert_allclose(
        performance[["after", "spent", "coverage"]], [[0, 640 / 12, 10 / 12]] * 3, atol=1e-12
    )
