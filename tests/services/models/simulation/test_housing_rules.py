"""The housing market's rules one by one, and what must hold in every month.

The figures are closed forms of the formulas in Mousavi and others (2023).
"""

import numpy as np
import pytest

from services.models.core.contract.context import Context
from services.models.simulation.housing import auctions, budgets, fit, listings, tenure
from services.models.simulation.housing.city import read_city, synthetic_districts
from services.models.simulation.housing.comparables import Comparables
from services.models.simulation.housing.drivers import drivers_of, return_index
from services.models.simulation.housing.population import lognormal
from services.models.simulation.housing.run import Simulation
from services.models.simulation.housing.setting import annuity, prepare
from services.models.simulation.housing.spec import HousingSpec
from services.models.simulation.housing.state import (
    CHILDLESS,
    HOUSE,
    HOUSEHOLD,
    INVESTOR,
    NOBODY,
    NOWHERE,
    PARENT,
    SENIOR,
)


def setting_of(**fields):
    spec = HousingSpec(**{"households": 600, "periods": 60} | fields)
    return prepare(spec, read_city(synthetic_districts(), spec), drivers_of(spec, {}), Context())


def records(dtype, **fields):
    made = np.zeros(max(np.size(values) for values in fields.values()), dtype)
    for name, values in fields.items():
        made[name] = values
    return made


def test_a_lognormal_has_the_mean_and_gini_asked_for():
    draws = np.sort(lognormal(np.random.default_rng(0).standard_normal(400_000), 3, 0.4))
    assert np.log(draws).std() == pytest.approx(0.741614, abs=0.003)
    assert draws.mean() == pytest.approx(3, rel=0.005)
    assert 1 - 2 * draws.cumsum().mean() / draws.sum() == pytest.approx(0.4, abs=0.002)


@pytest.mark.parametrize(("rate", "instalment"), [(0.015, 16.9912), (0, 1000 / 144)])
def test_a_loan_ends_with_its_last_instalment(rate, instalment):
    due = 1000 * annuity(np.array([rate], float), 144)
    assert due == pytest.approx(instalment, abs=5e-5)
    owner = records(HOUSEHOLD, spending=5, wealth=5000)
    home = records(HOUSE, debt=1000, loan_rate=rate, instalment=due)
    for _ in range(144):
        assert home["debt"] > 0
        budgets.pay_instalments(owner, home)
    assert home["debt"] == 0
    assert owner["wealth"] == pytest.approx(5000 - 144 * (due - 5))


@pytest.mark.parametrize(
    ("n", "ratio"), [(1, 0.9875), (2, 0.9833), (3, 1), (5, 1.0167), (10, 1.0318)]
)
def test_the_mean_price_is_that_of_a_second_price_auction(n, ratio):
    lots = 40_000
    shortlists = np.arange(lots).repeat(n)[:, None].copy()
    luck = np.random.default_rng(n).random(shortlists.shape)
    sales = auctions.auction(np.ones(lots), shortlists, np.full(lots * n, 9.0), luck, 0.05)
    assert sales["price"].mean() == pytest.approx(ratio, abs=4e-4)
    np.testing.assert_array_equal(sales["buyer"] % n, luck.reshape(lots, n).argmax(axis=1))


def test_losers_try_their_next_choice_and_bids_stop_at_the_budget():
    shortlists = np.array([[0, 1, 2], [0, 1, 2], [1, NOWHERE, NOWHERE]])
    luck = np.array([[1, 1, 1], [0.9, 0, 0.25], [1, 0, 0]])
    sales = auctions.auction(np.full(3, 100.0), shortlists, np.array([200, 102.0, 200]), luck, 0.1)
    assert sales["buyer"].tolist() == [0, 2, 1]
    assert sales["price"] == pytest.approx([102, 100, 95])


def test_each_kind_of_buyer_ranks_the_dearest_offers_within_its_budget():
    setting = setting_of(search_size=4, interest_rate_pct=12, alternative_return_pct=12)
    near, far, small, large = 0, 21 * 4, 0, 2
    offers = records(
        HOUSE,
        segment=[near + large, far + small, near + small, far + large, near + large, near + large],
        list_price=[90, 100, 110, 120, 130, 200],
        value=[900, 150, 110, 60, 260, 900],
    )
    buyers = records(HOUSEHOLD, kind=[PARENT, CHILDLESS, SENIOR, INVESTOR], buying_budget=150)
    shortlists = listings.search(
        buyers, offers, np.arange(4), setting.preferences, setting.rules, setting.months[1]
    )
    assert shortlists.tolist() == [[4, 3, 2, 1], [4, 2, 3, 1], [2, 1, 4, 3], [4, 1, 2, NOWHERE]]


def test_owners_list_what_they_cannot_pay_for_and_cut_what_is_unsold():
    setting = setting_of()
    owners = records(HOUSEHOLD, spending=[10, 10], age=480)
    houses = records(HOUSE, owner=[0, 1, NOBODY], occupant=[0, 1, NOBODY], instalment=[9, 11, 0])
    houses["value"] = 100
    for _ in range(3):
        listings.list_houses(owners, houses, setting.ages, setting.rules, np.ones(2))
    assert houses["listed"].tolist() == [False, True, True]
    assert houses["list_price"][1:] == pytest.approx(100 * 0.99**2)


def test_renters_take_the_dearest_vacancies_that_they_can_afford():
    month = setting_of(interest_rate_pct=12).months[1]
    seekers = records(HOUSEHOLD, present=True, home=NOWHERE, housing_budget=[3.5] * 3 + [0.5])
    houses = records(HOUSE, occupant=NOBODY, value=[200, 400, 300, 100, 150])
    tenure.let_houses(seekers, houses, month, np.random.default_rng(0))
    assert set(seekers["home"][:3]) == {0, 2, 4}
    assert seekers["home"][3] == NOWHERE


def test_a_segment_without_sales_moves_with_the_others():
    comparables = Comparables(setting_of().city, 2)
    start = comparables.prices.copy()
    comparables.record(np.array([0, 0]), start[0] * np.array([1.0, 1.2]))
    assert comparables.prices == pytest.approx(1.1 * start)
    for _ in range(2):
        comparables.record(np.array([0]), start[:1] * 2)
    assert comparables.prices == pytest.approx(2 * start)


def test_theils_coefficient_in_both_forms():
    found = fit.theil(np.array([1, 2, np.nan, 3]), np.array([1.1, 1.9, 7, 3.3]))
    assert found == pytest.approx((0.043044, 0.060848), abs=5e-7)


def test_the_index_of_returns_weights_by_the_first_component():
    factor = np.arange(5.0)
    assert return_index(np.c_[factor, 3 * factor]) == pytest.approx((0.25 + 0.75 * 3) * factor)
    assert return_index(np.c_[factor, -3 * factor]) == pytest.approx(-factor)
    assert return_index(np.c_[factor * 0 + 2, factor * 0 + 4]) == pytest.approx(3)


def test_a_households_luck_is_the_same_under_other_policies():
    def pay(**fields):
        now = Simulation(setting_of(**fields), np.random.default_rng(1))
        for _ in range(24):
            now.step()
        return now.market.households["income"]

    np.testing.assert_array_equal(pay(), pay(loan_to_value=0.8, search_size=3))


@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"loan_to_value": 0.9, "interest_rate_pct": [0, 0, 30], "unemployment_pct": 40},
        {"loan_to_value": 0.8, "loan_ceiling": 5e4, "loan_months": 6, "valuation_width": 0},
        {"income_growth_pct": -30, "loan_to_value": 0.95, "price_cut": 0.2, "saving_rate": 0},
        {"population_growth_pct": -50, "dwelling_growth_pct": 20, "moving_probability": 0.9},
    ],
)
def test_what_must_hold_in_every_month(fields):
    setting = setting_of(**fields)
    spec, now, n_sales = setting.spec, Simulation(setting, np.random.default_rng(2)), 0
    for _ in range(spec.periods):
        now.step()
        people, houses, sales = now.market.households, now.market.houses, now.sales
        present = np.flatnonzero(people["present"])
        assert len(present) >= now.month["households"]
        assert min(people["wealth"].min(), people["income"][present].min()) >= 0
        assert houses["debt"].min() >= 0

        assert np.isin(houses["owner"], [NOBODY, *present]).all()
        housed = present[people["home"][present] != NOWHERE]
        homes = houses[people["home"][housed]]
        np.testing.assert_array_equal(homes["occupant"], housed)
        assert (houses["occupant"] != NOBODY).sum() == len(housed)
        np.testing.assert_array_equal(homes["owner"] == housed, people["owns_home"][housed])
        np.testing.assert_array_equal(
            people["owns_home"][present], np.isin(present, houses["owner"])
        )

        sold = houses[sales["house"]]
        assert len(set(sales["house"])) == len(set(sales["buyer"])) == len(sales)
        np.testing.assert_array_equal(sold["owner"], sales["buyer"])
        assert (sold["debt"] <= spec.loan_to_value * sales["price"]).all()
        assert (houses["debt"][sales["house"]] <= (spec.loan_ceiling or np.inf)).all()
        assert (sales["price"] <= sales["bid"]).all()
        assert (sales["bid"] <= people["buying_budget"][sales["buyer"]]).all()
        assert (sales["price"] >= (1 - spec.valuation_width) * sold["list_price"]).all()
        n_sales += len(sales)
    assert n_sales > 100
    assert now.accounting_error < 1e-12


def test_the_accounts_show_money_that_goes_astray(monkeypatch):
    settle = auctions.settle
    monkeypatch.setattr(auctions, "settle", lambda *state: settle(*state) + 1_000)
    now = Simulation(setting_of(), np.random.default_rng(0))
    for _ in range(6):
        now.step()
    assert now.accounting_error > 1e-5
