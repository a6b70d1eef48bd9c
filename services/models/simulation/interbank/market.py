"""What banks believe, and what reserves are worth to them. Numbers are the paper's equations.

An `excess` is a mean signal less the expected requirement.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import erf

from services.models.core.numerics.arrays import Floats

ROOT_2_PI = np.sqrt(2 * np.pi)


@dataclass(frozen=True)
class Market:
    """n banks with equicorrelated normal requirements, each seen with normal noise."""

    n: int
    mean: float
    variance: float
    noise: float
    """The variance of a signal about its requirement."""
    correlation: float
    friction: float
    """1 - exp(-b eta): 0 with a frictionless interbank market, and 1 with none."""
    target: float
    corridor: float
    """The lending rate less the deposit rate."""

    @cached_property
    def common(self) -> float:
        """N times the variance of the mean requirement."""
        return (1 + (self.n - 1) * self.correlation) * self.variance

    @cached_property
    def private_weight(self) -> float:
        """Of a signal in the requirement that a bank expects from it alone (5)."""
        return self.variance / (self.variance + self.noise)

    @cached_property
    def prior_weight(self) -> float:
        """A in E[r | s, all signals] = A mean + B s + C sum(signals) (6-9)."""
        return self.noise / (self.noise + self.common)

    @cached_property
    def own_weight(self) -> float:
        """B."""
        own = (1 - self.correlation) * self.variance
        return own / (self.noise + own)

    @cached_property
    def total_weight(self) -> float:
        """C."""
        own = (1 - self.correlation) * self.variance
        return self.correlation * self.variance * self.prior_weight / (self.noise + own)

    @cached_property
    def mean_weight(self) -> float:
        """1 - A: of the mean signal in the expected mean requirement."""
        return self.common / (self.noise + self.common)

    @cached_property
    def own_std_dev(self) -> float:
        """Of a bank's requirement, given all signals."""
        return float(np.sqrt((self.own_weight + self.total_weight) * self.noise))

    @cached_property
    def own_scale(self) -> float:
        """The excess that puts a bank one standard deviation short."""
        return self.own_std_dev / self.mean_weight

    @cached_property
    def market_scale(self) -> float:
        """The excess that puts the banks together one standard deviation short."""
        return float(np.sqrt(self.noise / (self.n * self.mean_weight)))

    @cached_property
    def inferred_share(self) -> float:
        """The excess that a bank expects, as a share of its own signal's excess (10)."""
        return (self.noise + self.common) / (self.variance + self.noise) / self.n

    @cached_property
    def inferred_std_dev(self) -> float:
        """Of the excess, given one signal (11), in a form free of cancellation."""
        apart = (self.noise + (1 - self.correlation) * self.variance) * (self.n - 1) / self.n
        return float(np.sqrt(self.inferred_share * apart))

    def competitive_rate(self, excess: Floats | float) -> Floats:
        """The value of a further unit when all bid their values (21)."""
        short = sum(share * erf(excess / scale / np.sqrt(2)) for share, scale in self._risks)
        return np.asarray(self.target + self.corridor / 2 * short)

    def premium_area(self, excess: Floats | float) -> Floats:
        """The integral of max(competitive rate - target, 0) up to an excess, in closed form."""
        area = np.zeros_like(excess, float)
        for share, scale in self._risks:
            z = np.maximum(excess, 0) / scale
            area += (
                share * scale * (z * erf(z / np.sqrt(2)) / 2 + np.expm1(-(z**2) / 2) / ROOT_2_PI)
            )
        return np.asarray(self.corridor * area)

    def slope(self, excess: Floats | float) -> Floats:
        """beta: how fast a bank's value falls with its quantity (26)."""
        peak = self.friction * self.corridor / (ROOT_2_PI * self.own_std_dev)
        return np.asarray(peak * np.exp(-np.square(excess / self.own_scale) / 2))

    def draw(self, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Signals and requirements. A further bank leaves the others' draws as they were."""
        shared, (own, noise) = rng.standard_normal(), rng.standard_normal((self.n, 2)).T
        shocks = np.sqrt(self.correlation) * shared + np.sqrt(1 - self.correlation) * own
        requirements = self.mean + np.sqrt(self.variance) * shocks
        return requirements + np.sqrt(self.noise) * noise, requirements

    def draw_given(self, signals: Floats, rng: np.random.Generator) -> Floats:
        """Requirements from their distribution given these signals: its mean and its two parts."""
        z, average = rng.standard_normal(self.n), signals.mean()
        shared = self.mean_weight * (average - self.mean)
        shared += np.sqrt(self.mean_weight * self.noise) * z.mean()
        own = self.own_weight * (signals - average)
        own += np.sqrt(self.own_weight * self.noise) * (z - z.mean())
        return np.asarray(self.mean + shared + own)

    @property
    def _risks(self) -> tuple[tuple[float, float], ...]:
        return (1 - self.friction, self.market_scale), (self.friction, self.own_scale)
