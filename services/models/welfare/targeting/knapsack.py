"""The plan with the lowest headcount: a multiple-choice knapsack.

A transfer is worth making only if it exactly closes somebody's gap, so each group has a list of
options. Groups are added one at a time to a front of partial plans of which none is both cheaper
and better than another. A partial plan is dropped once even the linear relaxation of the remaining
groups cannot bring it up to a plan already found (Dyer, Riha and Walker 1995).
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import isotonic_regression

from services.models.core.numerics.arrays import Floats, Integers
from services.models.welfare.targeting.needs import Needs

_EQUAL = 1e-12  # Shares of the population that differ by less are the same.
_PAIRS_AT_ONCE = 500_000


@dataclass(frozen=True)
class Options:
    """A group's transfers that are worth making, with the cost and the people lifted by each."""

    transfers: Floats
    costs: Floats
    values: Floats

    @classmethod
    def of(cls, group: Needs, budget: float) -> "Options":
        """Nothing, and every gap that the budget can close."""
        transfers = np.concatenate([[0], group.gaps[group.gaps * group.share <= budget]])
        return cls(transfers, transfers * group.share, group.reduction("headcount", transfers))

    def envelope(self) -> tuple[Floats, Floats]:
        """The steps in cost and in value between the corners of the least concave majorant."""
        corners = np.zeros(1, np.int64)
        if len(steps := np.diff(self.costs)):
            steps = np.maximum(steps, 1e-300)
            corners = isotonic_regression(
                np.diff(self.values) / steps, weights=steps, increasing=False
            ).blocks
        return np.diff(self.costs[corners]), np.diff(self.values[corners])


@dataclass(frozen=True)
class Plans:
    """The costs and values of some plans."""

    costs: Floats
    values: Floats

    def __len__(self) -> int:
        return len(self.costs)

    def take(self, places: Integers) -> "Plans":
        """Some of them."""
        return Plans(self.costs[places], self.values[places])

    def best_within(self, budgets: Floats) -> Floats:
        """The value that each budget buys, if the plans rise in both cost and value."""
        return self.values[np.maximum(np.searchsorted(self.costs, budgets, "right") - 1, 0)]

    def completed(self, rest: "Plans", budget: float) -> Floats:
        """What each partial plan can be brought to for sure."""
        return self.values + rest.best_within(budget - self.costs)

    def front(self) -> Integers:
        """The plans that lift more people than every cheaper one, by rising cost."""
        order = np.lexsort((-self.values, self.costs))
        values = self.values[order]
        best_so_far = np.maximum.accumulate(np.append(-np.inf, values))[:-1]
        return order[np.flatnonzero(values > best_so_far + _EQUAL / 100)]


class Relaxation:
    """What the groups from some place on could add, if their options could be mixed."""

    def __init__(self, options: Sequence[Options]) -> None:
        steps = [group.envelope() for group in options]
        costs, values = (np.concatenate(column) for column in zip(*steps, strict=True))
        order = np.argsort(-values / costs, kind="stable")
        self._owners = np.repeat(np.arange(len(steps)), [len(cost) for cost, _ in steps])[order]
        self._costs, self._values = costs[order], values[order]

    def corners(self, first: int) -> Plans:
        """The running cost and value of the best steps. Each corner is a plan that can be had."""
        own = self._owners >= first
        return Plans(*(np.cumsum(np.append(0, x[own])) for x in (self._costs, self._values)))

    def price(self, budget: float) -> float:
        """The value of the last unit of money."""
        step = np.searchsorted(np.cumsum(self._costs), budget)
        return float(self._values[step] / self._costs[step]) if step < len(self._costs) else 0.0


def least_headcount(
    groups: Sequence[Needs], budget: float, most_pairs: int, progress: Callable[[float], None]
) -> tuple[Floats, bool]:
    """The cheapest of the best plans, and whether that is proven.

    It is not if the search would try over `most_pairs` of a plan and an option in all. From there
    on, the front is thinned to the best plan in each cell of a grid over the budget.
    """
    budget *= 1 + _EQUAL
    options = [Options.of(group, budget) for group in groups]
    relaxed = Relaxation(options)
    price, plans = relaxed.price(budget), Plans(np.zeros(1), np.zeros(1))
    gains = [group.values - price * group.costs for group in options]
    ceiling = price * budget + sum(gain.max() for gain in gains)
    found, tried, trail, is_proven = -np.inf, 0, [], True
    for place, (group, gain) in enumerate(zip(options, gains, strict=True)):
        sure = plans.completed(relaxed.corners(place), budget)
        found = max(found, sure.max())
        # An option that wastes more, at the price of money, than the gap to the ceiling is no use.
        useful = np.flatnonzero(gain.max() - gain <= ceiling - found + _EQUAL)
        kept, room = np.arange(len(plans)), max(most_pairs // len(options) // len(useful), 2)
        tried += len(plans) * len(useful)
        if tried > most_pairs and len(plans) > room:
            kept, is_proven = np.union1d(_thinned(plans.costs, room), [sure.argmax()]), False
        choices = Plans(group.costs, group.values).take(useful)
        plans, pairs = _extend(plans.take(kept), choices, relaxed.corners(place + 1), budget, found)
        trail.append(np.array([kept[pairs[0]], useful[pairs[1]]]))
        progress((place + 1) / len(options))
    return _traced(options, trail), is_proven


def _extend(
    plans: Plans, choices: Plans, rest: Plans, budget: float, found: float
) -> tuple[Plans, Integers]:
    """The front of each plan with each choice, and the pairs (2, k) behind it.

    It leaves out whatever cannot do as well as `found`, even if the `rest` could be mixed.
    """
    front, pairs = Plans(np.empty(0), np.empty(0)), np.empty((2, 0), np.int64)
    at_once = max(_PAIRS_AT_ONCE // len(plans), 1)
    for start in range(0, len(choices), at_once):
        costs = choices.costs[start : start + at_once, None] + plans.costs
        values = choices.values[start : start + at_once, None] + plans.values
        hope = values + np.interp(budget - costs, rest.costs, rest.values)
        alive = (costs <= budget * (1 + _EQUAL)) & (hope >= found - _EQUAL)
        if len(front):
            alive &= (costs < front.costs[0]) | (values > front.best_within(costs))
        choice, plan = np.nonzero(alive)
        merged = Plans(np.append(front.costs, costs[alive]), np.append(front.values, values[alive]))
        best = merged.front()
        front, pairs = merged.take(best), np.hstack([pairs, [plan, start + choice]])[:, best]
    return front, pairs


def _thinned(costs: Floats, cells: int) -> Integers:
    """The last, and so the best, plan of a front in each cell of cost."""
    cell = np.floor((costs - costs[0]) / (costs[-1] - costs[0] or 1) * cells)
    return np.flatnonzero(np.diff(cell, append=np.inf))


def _traced(options: Sequence[Options], trail: Sequence[Integers]) -> Floats:
    plan, at = np.zeros(len(options)), -1
    for place in reversed(range(len(options))):
        at, chosen = trail[place][:, at]
        plan[place] = options[place].transfers[chosen]
    return plan
