"""A group's poverty gaps, and how poverty falls as each member gets the same transfer."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from services.models.core.numerics.arrays import Floats
from services.models.welfare.targeting.spec import Measure

REACHED = 1e-9  # A gap that is smaller than this share of the line counts as closed.


@dataclass(frozen=True)
class Needs:
    """Amounts are in units of the line, and weights are shares of the whole population."""

    gaps: Floats
    """The distinct gaps of the poor, rising."""
    weights: Floats
    share: float
    """The whole group's, poor or not."""

    @classmethod
    def of(cls, gaps: Floats, weights: Floats) -> "Needs":
        """The needs of some rows, whose gaps are negative if they are above the line."""
        poor = (gaps > REACHED) & (weights > 0)
        distinct, place = np.unique(gaps[poor], return_inverse=True)
        return cls(distinct, np.bincount(place, weights[poor]).astype(float), float(weights.sum()))

    @cached_property
    def moments(self) -> Floats:
        """(3, gaps + 1): the running sums of the weights times 1, the gap and its square."""
        terms = self.weights * self.gaps ** np.arange(3)[:, None]
        return np.pad(np.cumsum(terms, axis=1), ((0, 0), (1, 0)))

    @property
    def deepest(self) -> float:
        """The transfer that would leave nobody poor."""
        return float(self.gaps.max(initial=0))

    def poverty(self, measure: Measure) -> float:
        """What the group adds to the whole population's measure."""
        return float(self.moments[("headcount", "gap", "severity").index(measure), -1])

    def reduction(self, measure: Measure, transfer: Any) -> Any:
        """The fall in the whole population's measure, for one transfer or an array of them."""
        closed = self.gaps.searchsorted(transfer + REACHED * (measure == "headcount"), "right")
        people, gaps, squares = self.moments
        if measure == "headcount":
            return people[closed]
        still_poor = people[-1] - people[closed]
        if measure == "gap":
            return gaps[closed] + transfer * still_poor
        return squares[closed] + 2 * transfer * (gaps[-1] - gaps[closed]) - transfer**2 * still_poor

    def gaps_left(self) -> tuple[Floats, Floats]:
        """Transfers at which the sum of the remaining gaps bends, and that sum at each."""
        transfers, (people, gaps, _) = np.concatenate([[0], self.gaps]), self.moments
        return transfers, gaps[-1] - gaps - transfers * (people[-1] - people)
