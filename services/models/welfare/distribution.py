"""A weighted distribution and its indices of inequality, with their derivatives by the weights."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.quantiles import running_shares, sorted_quantile
from services.models.welfare.statistics import UNDEFINED, Statistic, ratio

_ROUNDING = 1e-14


@dataclass(frozen=True)
class Distribution:
    """Values `y` in rising order, with their weights. E is the weighted mean and r = y/E y."""

    y: Floats
    w: Floats

    def above(self, floor: float, *, strictly: bool) -> "Distribution":
        """Its upper part."""
        start = np.searchsorted(self.y, floor, "right" if strictly else "left")
        return Distribution(self.y[start:], self.w[start:]) if start else self

    @cached_property
    def population(self) -> float:
        """The sum of the weights."""
        return float(self.w.sum())

    @cached_property
    def total(self) -> float:
        """The weighted sum of the values."""
        return float(self.w @ self.y)

    @cached_property
    def _people(self) -> Floats:
        """The share of the population up to and including each row."""
        return running_shares(self.w)

    @cached_property
    def _amounts(self) -> Floats:
        """The share of the total up to and including each row."""
        return np.cumsum(self.w * self.y) / self.total

    @cached_property
    def _relative(self) -> Floats:
        return self.y * (self.population / self.total)

    def mean(self) -> Statistic:
        """E y."""
        return ratio(self.y, 1, self.w)

    def quantile(self, p: float) -> float:
        """The least y whose cumulative share reaches p; exactly at p, its mean with the next."""
        return sorted_quantile(self.y, self._people, p) if self.population > 0 else np.nan

    def density(self, at: float) -> float:
        """A Gaussian kernel estimate, with Silverman's bandwidth 0.9 min(sd, IQR/1.34) n^(-1/5)."""
        spread = np.sqrt(self.w @ (self.y - self.mean().value) ** 2 / self.population)
        quartiles = (self.quantile(0.75) - self.quantile(0.25)) / 1.34
        bandwidth = 0.9 * min(spread, quartiles or spread) * len(self.y) ** -0.2
        kernel = np.exp(-0.5 * ((self.y - at) / bandwidth) ** 2) / np.sqrt(2 * np.pi)
        return float(self.w @ kernel / (self.population * bandwidth))

    def median(self) -> Statistic:
        """The median m, with the derivative (1/2 - [y <= m]) over the density there."""
        m = self.quantile(0.5)
        return Statistic(m, lambda: (0.5 - (self.y <= m)) / (self.density(m) * self.population))

    def gini(self) -> Statistic:
        """2 E(r F) - 1, where F is the share of the population below y and half that at y."""
        if not self.total > 0:
            return UNDEFINED
        r, shares = self._relative, self.w / self.population
        ranks = self._people - shares / 2
        value = float(2 * (shares * r) @ ranks - 1)

        def derivative() -> Floats:
            held_above = 1 - self._amounts + shares * r / 2
            return (2 * (r * ranks + held_above) - (value + 1) * (1 + r)) / self.population

        return Statistic(value, derivative)

    def entropy(self, a: float) -> Statistic:
        """(E r^a - 1)/(a^2 - a), which is -E log r at 0 and E r log r at 1."""
        if not self.total > 0:
            return UNDEFINED
        r, n = self._relative, self.population
        terms = -np.log(r) if a == 0 else special.xlogy(r, r) if a == 1 else r**a
        mean = float(self.w @ terms / n)
        if a == 0:
            return Statistic(mean, lambda: (terms - mean + r - 1) / n)
        if a == 1:
            return Statistic(mean, lambda: (terms - mean * r - r + 1) / n)
        scale = a * a - a
        return Statistic(
            (mean - 1) / scale, lambda: (terms - mean - a * mean * (r - 1)) / (n * scale)
        )

    def atkinson(self, aversion: float) -> Statistic:
        """1 - (E r^(1-e))^(1/(1-e)), as a function of the entropy index at a = 1 - e."""
        a = 1 - aversion
        index = self.entropy(a)
        if (inner := index.derivative) is None:
            return UNDEFINED
        moment = np.float64(1 + (a * a - a) * index.value)
        equal = np.exp(-index.value) if a == 0 else moment ** (1 / a)
        return Statistic(float(1 - equal), lambda: inner() * (aversion * equal / moment))

    def lorenz(self, p: float) -> Statistic:
        """L(p) = E((y - q)[y < q] + p q)/E y, with q the quantile at p, which is held fixed."""
        if not self.total > 0:
            return UNDEFINED
        q = self.quantile(p)
        below = int(np.searchsorted(self.y, q))
        people, amounts = (self._people[below - 1], self._amounts[below - 1]) if below else (0, 0)
        value = 1.0 if p == 1 else float(amounts + (p - people) * q * self.population / self.total)
        return Statistic(
            value, lambda: (np.minimum(self.y - q, 0) + p * q - value * self.y) / self.total
        )

    def share_ratio(self, top: float, bottom: float) -> Statistic:
        """(1 - L(top))/L(bottom)."""
        upper, lower = self.lorenz(top), self.lorenz(bottom)
        by_upper, by_lower = upper.derivative, lower.derivative
        if not (lower.value > _ROUNDING and by_upper and by_lower):
            return UNDEFINED
        value = (1 - upper.value) / lower.value
        return Statistic(value, lambda: -(by_upper() + value * by_lower()) / lower.value)


def distribution_of(y: Floats, w: Floats) -> Distribution:
    """The distribution of values in any order."""
    if (y[:-1] <= y[1:]).all():
        return Distribution(y, w)
    order = np.argsort(y)
    return Distribution(y[order], w[order])
