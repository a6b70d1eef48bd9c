"""Spending a budget on groups. Each plan is a transfer per person for every group."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy import optimize

from services.models.core.numerics.arrays import Floats
from services.models.welfare.targeting.needs import Needs
from services.models.welfare.targeting.spec import Measure


def least_gap(groups: Sequence[Needs], budget: float) -> Floats:
    """A linear programme: money is best spent where the largest share is still poor."""
    owners = np.repeat(np.arange(len(groups)), [len(group.gaps) for group in groups])
    costs = np.concatenate([np.diff(g.gaps, prepend=0) * g.share for g in groups])
    returns = np.concatenate([(g.moments[0, -1] - g.moments[0, :-1]) / g.share for g in groups])
    order = np.argsort(-returns, kind="stable")
    spent = np.clip(budget - (np.cumsum(costs[order]) - costs[order]), 0, costs[order])
    return np.asarray(np.bincount(owners[order], spent, len(groups)) / _shares(groups))


def least_severity(groups: Sequence[Needs], budget: float) -> Floats:
    """At the optimum, all groups that are paid have the same mean gap left (Kanbur 1987)."""
    curves = [group.gaps_left() for group in groups]

    def transfers(level: float) -> Floats:
        pairs = zip(groups, curves, strict=True)
        return np.array(
            [np.interp(level * g.share, left[::-1], at[::-1]) for g, (at, left) in pairs]
        )

    def excess(level: float) -> float:
        return float(transfers(level) @ _shares(groups) - budget)

    if excess(0) <= 0:
        return transfers(0)
    highest = 2 * max(group.poverty("gap") / group.share for group in groups)
    return transfers(optimize.brentq(excess, 0, highest, xtol=1e-300, rtol=1e-15, maxiter=2_000))


def greedy(
    groups: Sequence[Needs],
    budget: float,
    measure: Measure,
    partitions: int,
    progress: Callable[[float], None],
) -> Floats:
    """Pay the group with the best average return for as long as that beats the runner-up's best.

    Returns are tried on an even grid over what is left of the budget (Darvishi 2023). Since it
    compares averages and not margins, the rule can overshoot.
    """
    plan, reached, shares = np.zeros(len(groups)), np.zeros(len(groups)), _shares(groups)
    grid, left = np.arange(1, partitions + 1) / partitions, budget

    def returns(g: int, costs: Any) -> Any:
        return (groups[g].reduction(measure, plan[g] + costs / shares[g]) - reached[g]) / costs

    while left > 1e-6 * budget:
        costs = left * grid
        if measure == "headcount":
            best = np.array([returns(g, costs).max() for g in range(len(groups))])
        else:  # These returns only diminish, so the least cost has the best.
            best = np.array([returns(g, costs[0]) for g in range(len(groups))])
        chosen = int(best.argmax())
        if best[chosen] <= 0 or plan[chosen] >= groups[chosen].deepest:
            break
        runner_up = np.delete(best, chosen).max(initial=0)
        last = np.flatnonzero(returns(chosen, costs) >= runner_up * (1 - 1e-12)).max(initial=0)
        plan[chosen] = min(plan[chosen] + costs[last] / shares[chosen], groups[chosen].deepest)
        reached[chosen] = groups[chosen].reduction(measure, plan[chosen])
        left = budget - float(plan @ shares)
        progress(1 - left / budget)
    return plan


def perfect_reduction(everyone: Needs, budget: float, measure: Measure) -> float:
    """What an agency that saw every income could do.

    For the headcount it closes the smallest gaps first. Otherwise it lifts the poorest to a floor.
    """
    if measure == "headcount":
        return float(np.interp(budget, everyone.moments[1], everyone.moments[0]))
    levels, costs = everyone.gaps_left()
    remaining = np.minimum(everyone.gaps, np.interp(budget, costs[::-1], levels[::-1]))
    power = 1 if measure == "gap" else 2
    return float(everyone.weights @ (everyone.gaps**power - remaining**power))


def _shares(groups: Sequence[Needs]) -> Floats:
    return np.array([group.share for group in groups])
