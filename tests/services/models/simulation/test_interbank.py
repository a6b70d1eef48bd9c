"""Liquidity auctions: the equations by adaptive quadrature, invariants and directions."""

import itertools

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from benchmarks.interbank import by_baravard, by_quadrature
from schemas.limits import Limits
from services.models.simulation.interbank.experiment import Experiment
from services.models.simulation.interbank.spec import InterbankSpec
from services.models.simulation.interbank.trade import trade
from tests.support.models import refusal, run

MODEL = "simulation.interbank"
SIGNALS = pd.DataFrame({"bank": list("ABCDE"), "signal": [80, 95, 105, 115, 125]})
SMALL = {
    "requirement_mean": 100,
    "requirement_std_dev": 20,
    "signal_std_dev": 10,
    "trading_cost": 5,
}


def test_five_banks_match_a_separate_implementation_of_the_papers_equations():
    ran = run(MODEL, SMALL | {"replications": 2}, SIGNALS)
    table, banks = ran["mechanisms"], ran["allocations"].loc["baseline"]
    assert table.rate_pct.tolist() == approx([18, 19.9359, 19.5398, 19.6808], abs=5e-5)
    assert table.auction_revenue.tolist() == approx([9288, 9061.7, 9769.9, 10927.8], abs=0.05)
    assert banks.quantity.to_numpy().reshape(4, 5) == approx(
        np.array(
            [
                [84, 96, 104, 112, 120],
                [81.714, 93.143, 100.762, 108.381, 116],
                [82.251, 93.344, 100.740, 108.135, 115.530],
                [79.279, 92.539, 100.815, 108.864, 116.777],
            ]
        ),
        abs=5e-4,
    )
    weights = ran["beliefs"].loc["baseline", ["prior_weight", "own_weight", "total_weight"]]
    assert weights.tolist() == approx([0.121951, 0.761905, 0.023229], abs=5e-7)
    assert table.supply_gap.tolist() == approx([16, 0, 0, -1.73], abs=5e-3)


@pytest.mark.parametrize(
    ("spec", "excess"),
    [
        (SMALL | {"banks": 2}, 9),
        (SMALL | {"banks": 7, "correlation": 0}, -5),
        (SMALL | {"banks": 40, "correlation": 0.9}, 15),
        ({"banks": 300, "signal_std_dev": 20, "trading_cost": 1.5}, 30),
    ],
)
def test_the_auctions_agree_with_adaptive_quadrature(spec, excess):
    spec = InterbankSpec(**spec)
    market = Experiment().market(spec)
    signals, _ = market.draw(np.random.default_rng(0))
    signals += market.mean + excess - signals.mean()
    assert by_baravard(market, signals) == approx(by_quadrature(spec, signals), rel=1e-7)


def test_requirements_given_signals_have_the_conditional_normal_moments():
    market, rng = Experiment().market(InterbankSpec(**SMALL, banks=5)), np.random.default_rng(0)
    signals, prior = SIGNALS.signal.to_numpy(float), 400 * (0.8 * np.eye(5) + 0.2)
    gain = prior @ np.linalg.inv(prior + 100 * np.eye(5))
    draws = np.array([market.draw_given(signals, rng) for _ in range(10_000)])
    assert draws.mean(axis=0) == approx(100 + gain @ (signals - 100), abs=0.3)
    assert np.cov(draws.T) == approx(prior - gain @ prior, abs=3.5)
    drawn = np.array([market.draw(rng)[0] for _ in range(10_000)])
    assert np.cov(drawn.T) == approx(prior + 100 * np.eye(5), abs=22)


@pytest.mark.parametrize(
    ("spec", "rate", "borrowed", "lent"),
    [
        ({"trading_cost": 1}, 19, [1, 3], 5),
        ({"trading_cost": 1, "interbank_rate": "clearing"}, 18.5, [1, 3.5], 4.5),
        ({"trading_cost": 4}, 18, [1, 1], 1),
        ({"trading_cost": 0}, 22, [0.6, 5.4], 6),
    ],
)
def test_trade_worked_by_the_rules_and_its_mirror_image(spec, rate, borrowed, lent):
    positions, spec = np.array([-1.0, -9, 6]), InterbankSpec(**spec)
    short, long = trade(positions, spec), trade(-positions, spec)
    assert [short.rate, *short.borrowed[:2], short.lent[2]] == approx([rate, *borrowed, lent])
    assert [long.rate, *long.lent[:2], long.borrowed[2]] == approx([36 - rate, *borrowed, lent])
    assert trade(np.array([1.0, 2]), spec).deposit_facility.tolist() == [1, 2]


def test_each_banks_reserves_and_the_revenue_are_accounted_for():
    spec = {"replications": 1, "allocations": True, "interbank_rate": "clearing", "trading_cost": 1}
    ran = run(MODEL, spec, seed=3)
    banks, table = ran["allocations"], ran["mechanisms"]
    held = banks.quantity + banks.net_borrowing + banks.lending_facility - banks.deposit_facility
    assert held.to_numpy() == approx(banks.requirement.to_numpy())
    assert (banks[["lending_facility", "deposit_facility"]] >= 0).all(axis=None)
    sums = banks.groupby(["scenario", "mechanism"], sort=False).sum()
    assert sums.net_borrowing.tolist() == approx([0] * 4, abs=1e-6)
    income = sums.payment + 22 * sums.lending_facility - 14 * sums.deposit_facility
    assert table.total_revenue.tolist() == approx(income.tolist())
    assert table.facility_use_per_bank.tolist() == approx(
        ((sums.lending_facility + sums.deposit_facility) / 1_404).tolist()
    )
    assert table.total_revenue_per_bank.tolist() == approx((income / 1_404).tolist())
    assert table.rebate_share.tolist() == approx(
        (1 - sums.payment / sums.quantity / table.rate_pct).tolist()
    )
    assert "11%" in ran.warnings["negative_requirements"]


def test_the_vickrey_and_uniform_auctions_sell_the_whole_offer_when_demand_is_high():
    signals = np.random.default_rng(0).normal(420, 300, 1_404)
    main = pd.DataFrame({"bank": range(1_404), "signal": signals + 394 - signals.mean()})
    ran = run(MODEL, {"replications": 1, "trading_cost": 1}, main)
    sold = ran["allocations"].quantity.groupby("mechanism").sum()
    assert sold[["vickrey", "uniform"]].tolist() == approx([1_404 * 393.0385] * 2, rel=1e-12)
    assert not ran["mechanisms"].fallback_share.any()


def test_dearer_trading_sends_more_to_the_facilities_and_nothing_is_infinite():
    costs = [0, 0.0434, 1, 1.5]
    scenarios = [{"name": str(cost), "trading_cost": cost} for cost in costs]
    ran = run(MODEL, {"replications": 30, "scenarios": scenarios, "interbank_rate": "clearing"})
    table = ran["mechanisms"]
    assert np.isfinite(table.to_numpy(float)).all()
    use = table.facility_use.unstack()
    assert (use.diff()[1:] > -1e-6).all(axis=None)
    assert (use.loc["1.5"] > use.loc["0"]).all()
    assert (table.facility_use_rank.xs("posted_price", level="mechanism") == 1).all()
    assert ran["differences"].p_value["1.5", "posted_price", "facility_use"] < 0.01
    pair = ran["comparison"].estimate["1", "posted_price", "vickrey", "facility_use"]
    assert pair == approx(use.posted_price["1"] - use.vickrey["1"])
    assert "competitive_fallback" in ran.warnings
    assert ran.result.figures[-1].x == "trading_cost"
    assert "Erfani" in ran.told.subject[2]
    assert f"the posted price: {use.posted_price['0']:,.0f} on average" in ran.findings[0]
    assert "The lead over the Vickrey auction is" in ran.findings[0]
    assert ran.findings[0].endswith("It comes first in every scenario.")
    assert "negative_allocations" in ran.warnings
    assert table.negative_allocation_share.min() > 0


def test_two_runs_give_back_their_spread_and_their_paired_tests():
    spec = SMALL | {"banks": 6, "confidence": 0.5, "mechanisms": ["posted_price", "vickrey"]}
    one, two = (run(MODEL, spec | {"replications": n}) for n in (1, 2))
    first = one["mechanisms"].total_revenue.to_numpy()
    runs = np.array([first, 2 * two["mechanisms"].total_revenue.to_numpy() - first])
    bands = two["outcomes"].xs("total_revenue", level="measure")
    expected = [runs.mean(axis=0), *np.quantile(runs, [0.5, 0.25, 0.75], axis=0)]
    np.testing.assert_allclose(bands[["mean", "median", "lower", "upper"]].T, expected)
    assert two["mechanisms"].total_revenue_std_dev.tolist() == approx(runs.std(axis=0, ddof=1))
    assert two["mechanisms"].total_revenue_rank.iloc[runs.sum(axis=0).argmax()] == 1
    peer, row = stats.ttest_rel(*runs.T), two["comparison"].xs("total_revenue", level="measure")
    found = row[["statistic", "p_value", "ci_lower", "ci_upper"]].iloc[0].tolist()
    assert found == approx([peer.statistic, peer.pvalue, *peer.confidence_interval(0.5)])
    assert "lead" not in " ".join(one.findings)
    assert "may be chance" in " ".join(
        run(MODEL, spec | {"replications": 2, "confidence": 0.9999}).findings
    )


def test_a_mechanism_on_its_own_and_one_that_is_not_always_first():
    spec = SMALL | {"banks": 6, "replications": 2}
    scenarios = [{"name": "a"}, {"name": "b", "mechanisms": ["vickrey"]}]
    mixed = run(MODEL, spec | {"scenarios": scenarios})
    assert "Another mechanism comes first in 'b'." in " ".join(mixed.findings)
    alone = run(MODEL, spec | {"mechanisms": ["vickrey"]})
    assert f"revenue of {alone['mechanisms'].total_revenue.item():,.0f}" in alone.findings[0]


def test_a_further_scenario_or_run_leaves_the_others_unchanged():
    spec = SMALL | {"banks": 6, "replications": 3, "allocations": True}
    other = {"name": "other", "banks": 9, "mechanisms": ["uniform"]}
    alone, both = run(MODEL, spec), run(MODEL, spec | {"scenarios": [other, {"name": "baseline"}]})
    assert both["mechanisms"].loc["baseline"].equals(alone["mechanisms"].loc["baseline"])
    assert run(MODEL, spec | {"replications": 4})["allocations"].equals(alone["allocations"])
    assert not run(MODEL, spec, seed=1)["allocations"].equals(alone["allocations"])


def test_a_series_gives_the_moments():
    series = pd.DataFrame({"requirement": [80, 100, 120]})
    spec = {"signal_std_dev": 10, "trading_cost": 5, "replications": 2}
    from_series = run(MODEL, spec, SIGNALS, series=series)["mechanisms"]
    assert from_series.equals(run(MODEL, spec | SMALL, SIGNALS)["mechanisms"])


def test_extreme_parameters_stay_finite():
    names = "banks", "signal_std_dev", "requirement_std_dev", "correlation", "trading_cost"
    corners = itertools.product(
        [2, 200], [1e-9, 1e18], [1e-9, 1e18], [0, 1 - 1e-12], [1e-300, 1e18]
    )
    scenarios = [{"name": str(c)} | dict(zip(names, c, strict=True)) for c in corners]
    table = run(MODEL, {"replications": 2, "scenarios": scenarios})["mechanisms"]
    assert np.isfinite(table[["facility_use", "total_revenue"]].to_numpy(float)).all()
    assert table.rate_pct.between(18 - 1e-6, 22).all()


@pytest.mark.parametrize(
    ("spec", "tables", "words"),
    [
        ({"correlation": 1}, {}, "correlation"),
        ({"deposit_rate_pct": 22}, {}, "above deposit_rate_pct"),
        ({"scenarios": [{"name": "a", "trade_cost": 1}]}, {}, "'trading_cost'"),
        ({"banks": 4}, {"main": SIGNALS}, "5 banks"),
        ({}, {"main": SIGNALS[:1]}, "from 2 to"),
        ({}, {"main": SIGNALS.replace("B", "A")}, "'A' has more than one signal"),
        ({}, {"main": SIGNALS.replace(95, np.nan)}, "row 2"),
        ({}, {"series": pd.DataFrame({"requirement": [3, 3]})}, "must vary"),
        (
            {"requirement_mean": 9, "requirement_std_dev": 1},
            {"series": pd.DataFrame({"requirement": [3, 4]})},
            "'series' unused",
        ),
        ({}, {"limits": Limits(max_cells=10_000)}, "max_cells"),
    ],
)
def test_bad_input_is_refused_by_name(spec, tables, words):
    assert words in refusal(MODEL, spec, **tables).detail
