"""The agents' rules against hand calculations, and the invariants in every period."""

from itertools import combinations

import numpy as np
import pytest
from scipy import stats

from services.models.simulation.monetary.banks import Bank
from services.models.simulation.monetary.economy import Economy
from services.models.simulation.monetary.firms import Firms
from services.models.simulation.monetary.history import collapse_cause, gini
from services.models.simulation.monetary.households import Households
from services.models.simulation.monetary.matching import Market
from services.models.simulation.monetary.spec import MonetarySpec, Rules

ECONOMIES = {
    "default": {},
    "paper": {"rules": "paper"},
    "paper without exits": {"rules": "paper", "household_exit": False},
    "printed plans and prices": {"rules": {"planning": "paper", "pricing": "paper"}},
    "no entry": {"rules": {"firm_entry": False}, "loan_rate": "rising"},
    "rationed credit": {"shortfall_cover": 0.2, "reserve_ratio": 1, "search_share": 0.1},
    "no rescue": {"bank_rescue": False, "shortfall_cover": 0, "loan_rate": 1},
    "vast stocks": {"capital_firms": {"technology": 1e12}, "consumer_firms": {"technology": 1e12}},
    "ruinous rate": {"loan_rate": 10, "adjustment": 1},
    "one spendthrift": {
        "ordinary_households": {"count": 1, "propensity_to_consume": 1},
        "rich_households": {"count": 0},
    },
}


@pytest.mark.parametrize("changes", ECONOMIES.values(), ids=ECONOMIES)
def test_money_is_accounted_for_and_no_stock_is_negative(changes):
    economy = Economy(MonetarySpec(**changes), np.random.default_rng(1))
    households, bank, agents = economy.households, economy.bank, economy.sectors
    start = sum(group.cash.sum() for group in (households, *agents))
    for period in range(1, 41):
        economy.advance(period)
        held = sum(group.cash.sum() for group in (households, *agents)) + bank.cash
        assert held + economy.money_removed == pytest.approx(
            start + economy.money_issued, rel=1e-12
        )
        stocks = [households.cash, households.deposits, bank.cash, bank.seized_goods]
        stocks += [bank.seized_machines, *(firms.cash for firms in agents)]
        stocks += [values for f in agents for values in (f.stock, f.machines, f.debt)]
        assert (np.hstack(stocks) >= 0).all()
        assert 0 <= economy.unemployment <= 1
        if collapse_cause(economy):
            break


@pytest.mark.parametrize("most", [3, 5])
def test_a_buyer_picks_the_cheapest_of_a_random_subset_of_random_size(most):
    m, n = 5, 50_000
    exact = np.zeros(m)
    for size in range(1, most + 1):
        subsets = list(combinations(range(m), size))
        exact += np.bincount([min(subset) for subset in subsets], minlength=m) / len(subsets)
    market, stock = Market(np.random.default_rng(0), most / m), np.full(m, float(n))
    trades = market.trade(np.arange(1.0, m + 1), stock, np.full(n, 9.0), np.ones(n))
    assert stats.chisquare(stock - trades.left, n * exact / most).pvalue > 0.01


@pytest.mark.parametrize("supply", [3, 300])
def test_trade_goes_on_until_stock_or_purchasing_power_is_gone(supply):
    rng = np.random.default_rng(0)
    price, stock, budget = rng.uniform(1, 3, 9), rng.uniform(0, supply, 9), rng.uniform(0, 9, 80)
    trades = Market(rng, 1.0).trade(price, stock, budget, np.full(80, np.inf))
    assert trades.bought.sum() == pytest.approx((stock - trades.left).sum())
    assert trades.paid.sum() == pytest.approx((stock - trades.left) @ price)
    assert (trades.paid <= budget + 1e-12).all()
    assert not trades.bought[budget < price.min()].any()
    assert (budget - trades.paid).max() < price[trades.left > 0].min(initial=np.inf)
    assert trades.left.any() == (supply == 300)


def test_workers_take_one_job_each_and_favour_high_wages():
    market, wage = Market(np.random.default_rng(0), 1.0), np.array([1.0, 3, 2])
    pay, hires = market.hire(wage, np.full(3, 500.0), np.tile([1.0, 0], 300))
    assert set(pay[::2]) == {1, 2, 3}
    assert not pay[1::2].any()
    assert hires[0] < hires[2] < hires[1]
    assert hires @ wage == pay.sum()


def test_a_household_sets_aside_at_least_one_goods_price_if_it_can():
    counts = {"ordinary_households": {"count": 3}, "rich_households": {"count": 1}}
    households = Households(MonetarySpec(**counts))
    households.cash = np.array([20.0, 110, 1000, 1000])
    households.split_wealth(100)
    assert households.budget.tolist() == [20, 100, 800, 400]
    assert households.deposits.tolist() == [0, 10, 200, 600]


def test_fractions_of_a_birth_carry_over():
    households, rng = Households(MonetarySpec()), np.random.default_rng(0)
    for _ in range(3):
        households.give_birth(rng)
    assert np.bincount(households.rich).tolist() == [169, 41]
    assert households.cash.sum() == 144_000


def printed_firms(**state):
    rules = {"planning": "paper", "pricing": "paper", "lowest_draw": 1}
    spec = MonetarySpec(rules=rules, highest_markup=1, consumer_firms={"count": 4})
    firms = Firms(spec.consumer_firms, spec, np.random.default_rng(0))
    vars(firms).update({name: np.array(values, float) for name, values in state.items()})
    return firms


def test_the_printed_plan_in_its_four_cases():
    firms = printed_firms(sales=[60] * 4, stock=[20, 0, 0, 20], output=[80, 80, 0, 0])
    firms.make_plans(growth=0.1)
    assert firms.plan == pytest.approx([4.95, 6.6, 6.6, 6])


def test_the_printed_price_in_its_four_cases():
    firms = printed_firms(price=[30] * 4, cost=[200] * 4, stock=[1, 1, 0, 0], profit=[0, -1, 0, -1])
    firms.offer(np.full(4, 10.0), inflation=0.1)
    assert firms.price == pytest.approx([30, 20, 33, 20])


def test_the_central_bank_covers_its_share_of_the_shortfall():
    bank = Bank(MonetarySpec(shortfall_cover=0.5))
    assert bank.lend(deposits=100, demand=150) == pytest.approx(0.8)
    assert (bank.issued, bank.cash) == pytest.approx((30, 10))


def test_an_unpaid_loan_is_renewed_up_to_half_the_collateral():
    firms = printed_firms(cash=[200, 10, 10, 0], debt=[100] * 4, machines=[0, 2, 1, 1])
    firms.stock, firms.market_price = np.array([0, 0, 0, 5.0]), 30
    assert firms.repay(0.1) == pytest.approx(130)
    assert firms.debt == pytest.approx([0, 100, 100, 110])
    assert firms.overdrawn(machine_price=101).tolist() == [False, False, True, False]


def test_savers_found_only_the_firms_that_their_deposits_pay_for():
    households = Households(MonetarySpec())
    households.deposits = np.array([30.0, 70])
    assert households.subscribe(np.array([20.0, 30, 60])).tolist() == [True, True, False]
    assert households.deposits == pytest.approx([15, 35])


def test_the_gini_is_half_the_relative_mean_difference():
    x = np.random.default_rng(0).lognormal(size=50)
    assert gini(x) == pytest.approx(np.abs(x[:, None] - x).mean() / x.mean() / 2)


def balances(**changes):
    economy = Economy(MonetarySpec(**changes), np.random.default_rng(0))
    for period in range(1, 4):
        economy.advance(period)
        yield economy.households.cash.tolist()


@pytest.mark.parametrize("rule", Rules.model_fields)
def test_each_of_the_papers_rules_has_an_effect_of_its_own(rule):
    scarce_goods = {"consumer_firms": {"workers": 0.4}}
    gainful_bank = {"wage": 100, "deposit_rate_ratio": 0}
    printed = {rule: getattr(MonetarySpec(rules="paper").rules, rule)}
    bases = {}, scarce_goods, gainful_bank, {"loan_rate": 2}
    assert any([*balances(**base, rules=printed)] != [*balances(**base)] for base in bases)
