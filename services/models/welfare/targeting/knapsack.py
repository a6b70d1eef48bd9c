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

from services.models.core.arrays import Floats, Integers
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


class Relaxation:
    """What the groups from some place on could add, if their options could be mixed."""

    def __init__(self, options: Sequence[Options]) -> None:
        steps = [group.envelope() for group in options]
        costs, values = (np.concatenate(column) for column in zip(*steps, strict=True))
        order = np.argsort(-values / costs, kind="stable")
        self._owners = np.repeat(np.arange(len(steps)), [len(cost) for cost, _ in steps])[order]
        self._costs, self._values = costs[order], values[order]

    def corners(self, first: int) -> tuple[Floats, Floats]:
        """The running cost and value of the best steps. Each corner is a plan that can be had."""
        own = self._owners >= first
        return np.pad(np.cumsum(self._costs[own]), (1, 0)), np.pad(
            np.cumsum(self._values[own]), (1, 0)
        )

    def price(self, budget: float) -> float:
        """The value of the last unit of money."""
        step = np.searchsorted(np.cumsum(self._costs), budget)
        return float(self._values[step] / self._costs[step]) if step < len(self._costs) else 0.0


def least_headcount(
    groups: Sequence[Needs], budget: float, most_pairs: int, progress: Callable[[float], None]
) -> tuple[Floats, bool]:
    """The cheapest of the best plans, and whether that is proven.

    It is not if some step would try over `most_pairs` of a plan and an option. The front is then
    thinned to the best plan in each cell of a grid over the budget.
    """
    budget *= 1 + _EQUAL
    options = [Options.of(group, budget) for group in groups]
    relaxed = Relaxation(options)
    price, costs, values = relaxed.price(budget), np.zeros(1), np.zeros(1)
    gains = [group.values - price * group.costs for group in options]
    ceiling = price * budget + sum(gain.max() for gain in gains)
    found, is_proven, trail = _sure(relaxed.corners(0), costs, values, budget), True, []
    for place, (group, gain) in enumerate(zip(options, gains, strict=True)):
        # An option that wastes more, at the price of money, than the gap to the ceiling is no use.
        useful = np.flatnonzero(gain.max() - gain <= ceiling - found + _EQUAL)
        rest, plans = relaxed.corners(place + 1), np.arange(len(costs))
        if len(plans) * len(useful) > most_pairs:
            room = max(most_pairs // len(useful), 2)
            plans, is_proven = _thinned(costs, values, budget, room, relaxed.corners(place)), False
        pairs = _promising(costs, values, plans, group, useful, rest, budget, found)
        costs, values = (
            costs[pairs[0]] + group.costs[pairs[1]],
            values[pairs[0]] + group.values[pairs[1]],
        )
        front = _front(costs, values)
        costs, values = costs[front], values[front]
        trail.append(pairs[:, front])
        found = max(found, _sure(rest, costs, values, budget))
        progress((place + 1) / len(options))
    return _traced(options, trail), is_proven


def _promising(
    costs: Floats,
    values: Floats,
    plans: Integers,
    group: Options,
    useful: Integers,
    rest: tuple[Floats, Floats],
    budget: float,
    found: float,
) -> Integers:
    """The pairs (2, k) of a plan and an option that might still do as well as `found`."""
    pairs: list[Integers] = []
    for some in np.array_split(plans, -(-len(plans) * len(useful) // _PAIRS_AT_ONCE)):
        left = budget - costs[some, None] - group.costs[useful]
        best = values[some, None] + group.values[useful] + np.interp(left, *rest)
        rows, columns = np.nonzero((left >= -_EQUAL * budget) & (best >= found - _EQUAL))
        pairs.append(np.array([some[rows], useful[columns]]))
    return np.hstack(pairs)


def _reachable(rest: tuple[Floats, Floats], costs: Floats, values: Floats, budget: float) -> Floats:
    """What each partial plan can be completed to for sure."""
    return values + rest[1][np.maximum(np.searchsorted(rest[0], budget - costs, "right") - 1, 0)]


def _sure(rest: tuple[Floats, Floats], costs: Floats, values: Floats, budget: float) -> float:
    return float(_reachable(rest, costs, values, budget).max())


def _front(costs: Floats, values: Floats) -> Integers:
    """The plans that lift more people than every cheaper one, by rising cost."""
    order = np.lexsort((-values, costs))
    best_so_far = np.concatenate([[-np.inf], np.maximum.accumulate(values[order])[:-1]])
    return order[np.flatnonzero(values[order] > best_so_far + _EQUAL / 100)]


def _thinned(
    costs: Floats, values: Floats, budget: float, cells: int, rest: tuple[Floats, Floats]
) -> Integers:
    """The best plan in each cell of cost, and the start of the best whole plan known."""
    cell = np.floor((costs - costs[0]) / (costs[-1] - costs[0] or 1) * cells)
    last = np.flatnonzero(np.diff(cell, append=np.inf))
    return np.union1d(last, [_reachable(rest, costs, values, budget).argmax()])


def _traced(options: Sequence[Options], trail: Sequence[Integers]) -> Floats:
    plan, at = np.zeros(len(options)), -1
    for place in reversed(range(len(options))):
        at, chosen = trail[place][:, at]
        plan[place] = options[place].transfers[chosen]
    return plan
