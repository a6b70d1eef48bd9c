"""The distance of a plan from the ideal (Yu 1973)."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from services.models.core.numerics.arrays import Floats
from services.models.optimization.supply_chain.network import SIGNS

_MESH = np.array([-0.5, -0.25, -0.1, 0, 0.1, 0.25, 0.5])  # Logs of the ratios between the gaps.


@dataclass(frozen=True)
class Metric:
    """L = (sum w d^P)^(1/P), or max w d at infinity, of the gaps d = +-(Z - origin) / unit."""

    weights: Floats
    exponent: float
    origin: Floats
    unit: Floats

    @classmethod
    def alone(cls, objective: int, typical: Floats) -> Self:
        """One objective by itself, in units of a typical plan's values."""
        return cls(np.eye(3)[objective], 1, np.zeros(3), np.where(typical > 0, typical, 1))

    @classmethod
    def from_payoff(cls, payoff: Floats, weights: Floats, exponent: float, found: Floats) -> Self:
        """Gaps relative to the best values `found`, or to the payoff's range where one is zero."""
        ideals, spread = SIGNS * (SIGNS * found).min(axis=0), np.ptp(payoff, axis=0)
        return cls(
            weights, exponent, ideals, np.select([ideals > 0, spread > 0], [ideals, spread], 1)
        )

    @property
    def curved(self) -> bool:
        """Whether no finite number of planes describes it."""
        return 1 < self.exponent < np.inf

    def gaps(self, values: Floats) -> Floats:
        """The gaps of a plan with these objectives."""
        return np.asarray(SIGNS * (values - self.origin) / self.unit)

    def __call__(self, values: Floats) -> float:
        """The metric of a plan with these objectives."""
        gaps = self.gaps(values)
        if not self.curved:
            return float(self.weights @ gaps if self.exponent == 1 else max(self.weights * gaps))
        worst, shares = self._relative(gaps)
        return float(worst * (self.weights @ shares**self.exponent) ** (1 / self.exponent))

    def planes(self) -> Floats:
        """Rows g with g'd <= L(d) everywhere. Unless the metric is curved, their maximum is L."""
        if self.exponent == 1:
            return self.weights[None]
        if self.curved:
            return np.vstack([self.weights, np.diag(self.weights ** (1 / self.exponent))])
        return np.diag(self.weights)

    def tangent(self, values: Floats) -> Floats:
        """The gradient g of a curved L at a plan. L is a norm, so g'd <= L(d) for every d."""
        _, shares = self._relative(self.gaps(values))
        total = self.weights @ shares**self.exponent
        slopes = self.weights * shares ** (self.exponent - 1)
        return slopes / total ** (1 - 1 / self.exponent) if total else self.weights

    def tangents_near(self, values: Floats) -> list[Floats]:
        """The tangents at a mesh of gaps round a plan's, which is finest close to it."""
        gaps, factors = self.gaps(values), np.exp(_MESH / max(self.exponent - 1, 1))
        return [
            self.tangent(self.origin + SIGNS * self.unit * gaps * [1, second, third])
            for second in factors
            for third in factors
        ]

    def _relative(self, gaps: Floats) -> tuple[float, Floats]:
        """The worst gap that counts, and each as a share of it, so that no power underflows."""
        counted = np.where(self.weights > 0, np.maximum(gaps, 0), 0)
        return counted.max(), counted / (counted.max() or 1)
