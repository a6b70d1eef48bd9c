"""Minimizing a metric to a proof, and breaking ties by cost.

A curved metric is bounded from below by its tangent planes (outer approximation; Duran and
Grossmann 1986). Linear programmes gather the planes for one choice of facilities, and a
mixed-integer programme then either proves that choice the best or proposes another.
"""

import time
from dataclasses import dataclass

import numpy as np

from services.models.core.numerics.arrays import Floats, Mask
from services.models.optimization.supply_chain.constraints import Constraints
from services.models.optimization.supply_chain.metric import Metric
from services.models.optimization.supply_chain.network import Network
from services.models.optimization.supply_chain.programme import COST, METRIC, Programme

PROVEN = 1e-5
_TIE = 1e-7
_NOISE = 1e-9
_MOST_PLANES = 200
_MOST_CHOICES = 100


@dataclass(frozen=True)
class Solution:
    """A plan, and how far its metric may be above the least, relatively."""

    plan: Floats
    solver_gap: float
    timed_out: bool


class Search:
    """The search for the plan with the least metric, until a deadline."""

    def __init__(
        self, network: Network, rows: Constraints, metric: Metric, deadline: float
    ) -> None:
        self._network, self._metric, self._deadline = network, metric, deadline
        self._programme = Programme(network, rows, metric, deadline)

    def solve(self, known: list[Floats]) -> Solution:
        """The best plan, which is no worse than any of those known."""
        best, bound = min(known, key=self._score), -np.inf
        best = self._reroute(best, np.ones(len(self._network.facilities), bool))
        best = self._reroute(best, self._opened(best))
        if self._metric.curved:  # Or each rival choice would cost a search, to learn its planes.
            for plane in self._metric.tangents_near(self._network.values(best)):
                self._programme.add_plane(plane)
        for _ in range(_MOST_CHOICES if self._metric.curved else 1):
            proposed, proof = self._programme.choose(METRIC, best)
            if proposed is None:
                break
            bound = max(bound, proof)
            best = self._reroute(min(best, proposed, key=self._score), self._opened(proposed))
            if self._gap(best, bound) < PROVEN / 10:
                break
        if self._may_have_cheaper_tie(best, bound):
            best = self._cheapest_tie(best)
        return Solution(best, self._gap(best, bound), time.monotonic() >= self._deadline)

    def _reroute(self, best: Floats, opened: Mask) -> Floats:
        """The better of a plan and the best flows through these facilities."""
        fixed = self._network.facilities["fixed_cost"].to_numpy()
        for _ in range(_MOST_PLANES):
            plan, bound = self._programme.route(METRIC, opened)
            if plan is None:
                break
            best = min(plan, best, key=self._score)
            if not self._metric.curved:
                break
            # The programme pays for every open facility, whether or not it sends anything.
            values = self._network.values(plan)
            values[COST] += fixed @ (opened & ~self._opened(plan))
            self._programme.add_plane(self._metric.tangent(values))
            if self._metric(values) - bound <= _TIE * bound + _NOISE / 10:
                break
        return best

    def _may_have_cheaper_tie(self, best: Floats, bound: float) -> bool:
        """A tie in a curved metric is no worse in any gap, so its saving would lower the metric."""
        if not self._metric.curved:
            return bool(self._metric.weights[COST] < 1)
        values = self._network.values(best)
        values[COST] *= 1 - PROVEN / 10
        return self._metric(values) >= bound

    def _cheapest_tie(self, best: Floats) -> Floats:
        """The cheapest plan whose metric is that of `best`."""
        self._hold(best, _TIE)
        tie, _ = self._programme.choose(COST, best)
        if tie is None:
            return best
        # The slack that lets ties in also buys slivers of flow, so route once more without it.
        self._hold(best, 0)
        exact, _ = self._programme.route(COST, self._opened(tie))
        return tie if exact is None else exact

    def _hold(self, plan: Floats, slack: float) -> None:
        """Hold the metric; or, as planes only approach a curved one, each gap that it weighs."""
        values, ceilings = self._network.values(plan), np.full(4, np.inf)
        if self._metric.curved:
            ceilings[:METRIC] = np.where(
                self._metric.weights > 0, self._metric.gaps(values), np.inf
            )
        else:
            ceilings[METRIC] = self._metric(values)
        self._programme.hold(ceilings * (1 + slack * np.sign(ceilings)))

    def _opened(self, plan: Floats) -> Mask:
        return self._network.outflow(plan) > 0

    def _score(self, plan: Floats) -> float:
        return self._metric(self._network.values(plan))

    def _gap(self, plan: Floats, bound: float) -> float:
        score = self._score(plan)
        if score >= 0 and self._metric.weights[-1] < 1:
            bound = max(bound, 0)  # Only utilization by itself is scored below zero.
        return 0.0 if score - bound <= _NOISE else (score - bound) / max(abs(score), _NOISE)
