"""Households: they work, consume, save, and are born and leave."""

import numpy as np
from numpy.random import Generator

from services.models.core.numerics.arrays import Floats, Integers, Mask
from services.models.simulation.monetary.spec import MonetarySpec

ONE_GOOD = 1 - 1e-9  # A unit bought in parts may fall short by rounding.


class Households:
    """Both classes, with an element of each array for each household."""

    def __init__(self, spec: MonetarySpec) -> None:
        self.classes = spec.ordinary_households, spec.rich_households
        self.rich = np.repeat([False, True], [group.count for group in self.classes])
        self.cash: Floats = np.where(self.rich, self.classes[1].assets, self.classes[0].assets)
        self.hunger: Integers = np.zeros(len(self), np.int64)
        self.births_due = [0.0, 0.0]
        # The rest hold within a period.
        self.seeking = np.ones(len(self), bool)
        self.deposits, self.budget, self.income, self.consumed = np.zeros((4, len(self)))

    def __len__(self) -> int:
        return len(self.rich)

    def split_wealth(self, expected_price: float) -> None:
        """The paper's (1): spend min(wealth, max(MPC wealth, one good's price)); save the rest."""
        ordinary, rich = (group.propensity_to_consume for group in self.classes)
        planned = np.where(self.rich, rich, ordinary) * self.cash
        self.budget = np.minimum(self.cash, np.maximum(planned, expected_price))
        self.deposits, self.cash = self.cash - self.budget, self.budget.copy()
        self.income, self.consumed = np.zeros((2, len(self)))

    def seek_work(self, friction: float, rng: Generator) -> None:
        """All seek a job afresh, but some meet no employer."""
        self.seeking = rng.random(len(self)) >= friction

    def earn(self, income: Floats) -> None:
        """Take in wages, interest or dividends, which can be spent from the next period."""
        self.cash += income
        self.income += income

    def consume(self, goods: Floats, cost: Floats) -> None:
        """Pay for goods. Spending a whole budget may overshoot it by rounding."""
        cost = np.minimum(cost, self.budget)
        self.budget -= cost
        self.cash -= cost
        self.consumed += goods

    def subscribe(self, prices: Floats) -> Mask:
        """Pay the bank these prices in turn, with one share of every deposit. Gives those paid."""
        total = self.deposits.sum()
        paid: Mask = np.cumsum(prices) < total
        if paid.any():
            self.deposits *= max(1 - prices[paid].sum() / total, 0)
        return paid

    def remove_hungry(self, hungry_periods: int) -> tuple[int, float]:
        """Remove those too long without one whole good. Gives their number and their money."""
        self.hunger = np.where(self.consumed < ONE_GOOD, self.hunger + 1, 0)
        stay = self.hunger < hungry_periods
        lost = self.cash[~stay]
        self.rich, self.cash, self.hunger = self.rich[stay], self.cash[stay], self.hunger[stay]
        return len(lost), float(lost.sum())

    def give_birth(self, rng: Generator) -> None:
        """A newborn takes half the money of one of its class. Fractions of a birth carry over."""
        chosen = []
        for kind, group in enumerate(self.classes):
            members = np.flatnonzero(self.rich == bool(kind))
            births, self.births_due[kind] = divmod(
                self.births_due[kind] + group.growth * len(members), 1
            )
            chosen.append(rng.choice(members, int(births), replace=False))
        parents = np.concatenate(chosen)
        self.cash[parents] /= 2
        self.cash = np.concatenate([self.cash, self.cash[parents]])
        self.rich = np.concatenate([self.rich, self.rich[parents]])
        self.hunger = np.concatenate([self.hunger, np.zeros_like(parents)])
