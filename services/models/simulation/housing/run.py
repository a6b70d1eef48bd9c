"""One run: the order of a month's stages, and what is kept of it.

All households finish a stage before any starts the next (Mousavi and others 2023).
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.random import Generator

from services.models.core.contract.output import Arrays
from services.models.core.numerics.arrays import Floats
from services.models.simulation.housing import auctions, budgets, life, listings, tenure
from services.models.simulation.housing.census import census
from services.models.simulation.housing.comparables import Comparables
from services.models.simulation.housing.population import admit_entrants, found_market
from services.models.simulation.housing.setting import Setting
from services.models.simulation.housing.state import SALE, Record, Records


@dataclass(frozen=True)
class Runs:
    """A scenario's runs, along the first axis. Paths start in month 0, and prices are per m2."""

    paths: dict[str, Floats]
    district_prices: Floats
    size_prices: Floats
    final_prices: Floats
    """By district and size class."""
    accounting_error: Floats

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self:
        """What `simulate` gives, once the runner has gathered it."""
        rest = dict(arrays)
        paths = dict(
            zip(rest.pop("variables")[0].tolist(), rest.pop("paths").swapaxes(0, 1), strict=True)
        )
        return cls(paths, **rest)


class Simulation:
    """A city as it goes from month to month."""

    def __init__(self, setting: Setting, rng: Generator) -> None:
        start, matching, self._streams = rng.spawn(3)
        self.setting, self.period = setting, 0
        self.market = found_market(setting, start)
        self.comparables = Comparables(setting.city, setting.spec.comparable_months)
        self.mean_prices = [self.comparables.mean]
        self.month: Record = setting.months[0].copy()
        self.sales: Records = np.zeros(0, SALE)
        self.accounting_error = 0.0

        # A household's first housing budget is needed to find it a home; nothing is saved yet.
        households, planned = self.market.households, self.market.households.copy()
        budgets.save(planned, setting.ages, life.income_deciles(planned)[0], setting.housing_shares)
        households["housing_budget"] = planned["housing_budget"]
        tenure.let_houses(households, self.market.houses, self.month, matching)

    def step(self) -> None:
        """Go through the next month."""
        self._open_month()
        setting, month, rules, ages = (
            self.setting,
            self.month,
            self.setting.rules,
            self.setting.ages,
        )
        households, houses = self.market.households, self.market.houses
        # With fresh streams each month and a row for each household, a household's luck is the
        # same in every scenario, however many others there are and whatever they do.
        events, incomes, entry, trade = self._streams.spawn(4)
        births, job_losses, moves = events.random((len(households), 3)).T.copy()
        shocks = incomes.standard_normal((len(households), 2))

        life.grow_older(households, ages, rules, births)
        life.wind_up_estates(households, houses)
        admit_entrants(households, setting, self.period, entry)

        deciles, benefit = life.income_deciles(households)
        life.earn(households, ages, rules, month, benefit, job_losses, shocks)
        budgets.save(households, ages, deciles, setting.housing_shares)
        tenure.pay_rent(households, houses, month)
        budgets.pay_instalments(households, houses)

        listings.list_houses(households, houses, ages, rules, moves)
        budgets.plan_purchases(households, houses, rules, month)
        self.sales = self._bid(trade)
        self._settle()
        tenure.move_in(households, houses)
        tenure.let_houses(households, houses, month, trade)

        sold = houses[self.sales["house"]]
        self.comparables.record(sold["segment"], self.sales["price"] / sold["space"])
        self.mean_prices.append(self.comparables.mean)

    def _open_month(self) -> None:
        """Finish new dwellings, value all at the going prices, and extrapolate the last year."""
        missing = max(12 - self.period, 0)
        earlier_growth = (1 + self.setting.spec.initial_appreciation_pct / 100) ** (missing / 12)
        growth = self.mean_prices[-1] / self.mean_prices[max(self.period - 12, 0)]
        self.period += 1
        self.month = self.setting.months[self.period].copy()
        self.month["appreciation"] = earlier_growth * growth - 1
        self.market.n_built = self.month["dwellings"]
        houses = self.market.houses
        houses["value"] = houses["space"] * self.comparables.prices[houses["segment"]]

    def _bid(self, rng: Generator) -> Records:
        households, houses, rules = self.market.households, self.market.houses, self.setting.rules
        listed = np.flatnonzero(houses["listed"])
        listed = listed[np.argsort(houses["list_price"][listed], kind="stable")]
        asking, means = houses["list_price"][listed], households["buying_budget"]
        # A random order of bidders is what breaks ties between their bids.
        buyers = rng.permutation(np.flatnonzero(means >= asking.min(initial=np.inf)))
        shortlists = listings.search(
            households, houses[listed], buyers, self.setting.preferences, rules, self.month
        )
        luck = rng.random(shortlists.shape)
        sales = auctions.auction(asking, shortlists, means[buyers], luck, rules["valuation_width"])
        sales["house"], sales["buyer"] = listed[sales["house"]], buyers[sales["buyer"]]
        return sales

    def _settle(self) -> None:
        """Settle, and check from the balances that buyers and the bank paid what sellers got."""
        households, houses = self.market.households, self.market.houses
        wealth, debt = households["wealth"].copy(), houses["debt"].copy()
        outside = auctions.settle(households, houses, self.sales, self.setting.rules, self.month)
        if len(self.sales):
            gap = (households["wealth"] - wealth).sum() + outside - (houses["debt"] - debt).sum()
            self.accounting_error = max(self.accounting_error, abs(gap) / self.sales["price"].sum())


def simulate(setting: Setting, rng: Generator, progress: Callable[[float], None]) -> Arrays:
    """Run a scenario once, for `Runs`."""
    city, periods, now = setting.city, setting.spec.periods, Simulation(setting, rng)
    counts, by_district, by_size = [], [], []
    for period in range(periods + 1):
        if period:
            now.step()
            progress(period / periods)
        prices = now.comparables.prices.reshape(city.dwellings.shape)
        by_district.append(city.by_district(prices))
        by_size.append(city.by_size(prices))
        market = now.market
        counts.append(census(market.households, market.houses, now.sales, setting.rules, now.month))
    mean = np.array(now.mean_prices)
    paths = {"price_index": mean / mean[0], "price_per_m2": mean}
    paths |= {name: np.array([count[name] for count in counts], float) for name in counts[0]}
    return {
        "variables": np.array(list(paths)),
        "paths": np.array(list(paths.values())),
        "district_prices": np.array(by_district).T,
        "size_prices": np.array(by_size).T,
        "final_prices": prices,
        "accounting_error": np.asarray(now.accounting_error),
    }
