"""The mean probability of each level as the regressors move, with its Jacobian by the parameters.

A move is a few columns of x, by their places, each with an amount for every row. `after` gives the
probabilities at x plus the move, and `along` their derivatives in its direction.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from services.models.core.numerics.arrays import Floats
from services.models.micro.links import Link

Move = dict[int, Floats]
Effect = tuple[Floats, Floats]
"""A value for each of J levels, and the Jacobian (J, parameters)."""


def _times(move: Move, coefficients: Floats, n_rows: int) -> Floats:
    """The move times coefficients (..., k), as (..., n)."""
    total = np.zeros((*coefficients.shape[:-1], n_rows))
    for place, amounts in move.items():
        total += coefficients[..., place, None] * amounts
    return total


def _sums(weights: Floats, move: Move, k: int) -> Floats:
    """Weights (m, n) times the move, as (m, k)."""
    total = np.zeros((len(weights), k))
    for place, amounts in move.items():
        total[:, place] = weights @ amounts
    return total


@dataclass(frozen=True)
class Cumulative:
    """P(y > j) = F(x'b - c_j). A binary model has a constant in b, and one cut, fixed at 0."""

    x: Floats
    shares: Floats
    """Each row's weight in the mean."""
    link: Link
    slopes: Floats
    """A coefficient for each column of x. That of the constant is 0 in an ordered model."""
    cuts: Floats | None

    def after(self, move: Move) -> Effect:
        """The probabilities, less 1 for the first level: only their changes are of use."""
        index = self._index + _times(move, self.slopes, len(self.x))
        density = np.exp(self.link.log_density(index)) * self.shares
        by_slopes = density @ self.x + _sums(density, move, len(self.slopes))
        return self._by_level(self.link.cdf(index) @ self.shares, by_slopes, density.sum(axis=1))

    def along(self, move: Move) -> Effect:
        """The derivatives."""
        change, (density, bend) = _times(move, self.slopes, len(self.x)), self._densities
        by_slopes = (bend * change) @ self.x + _sums(density, move, len(self.slopes))
        return self._by_level(density @ change, by_slopes, bend @ change)

    @cached_property
    def _index(self) -> Floats:
        cuts = np.zeros(1) if self.cuts is None else self.cuts
        return self.x @ self.slopes - cuts[:, None]

    @cached_property
    def _densities(self) -> tuple[Floats, Floats]:
        density = np.exp(self.link.log_density(self._index)) * self.shares
        return density, density * self.link.density_slope(self._index)

    def _by_level(self, above: Floats, by_slopes: Floats, by_index: Floats) -> Effect:
        """From the figures for P(y > j) to those for P(y = j)."""
        if self.cuts is not None:
            by_slopes = np.hstack([by_slopes[:, 1:], -np.diag(by_index)])
        levels = np.eye(len(above) + 1, len(above), -1) - np.eye(len(above) + 1, len(above))
        return levels @ above, levels @ by_slopes


@dataclass(frozen=True)
class Multinomial:
    """P_j = exp(x'b_j)/sum exp(x'b_l), so that dP_j = P_j (dx'b_j - sum P_l dx'b_l)."""

    x: Floats
    shares: Floats
    slopes: Floats
    """(J, k), with a first row of zeros."""

    def after(self, move: Move) -> Effect:
        """The probabilities."""
        index = self.slopes @ self.x.T + _times(move, self.slopes, len(self.x))
        p, jacobian = special.softmax(index, axis=0), []
        for level in range(len(p)):
            by_index = self._by_index(p, p, level)
            jacobian.append(by_index @ self.x + _sums(by_index, move, self.x.shape[1]))
        return p @ self.shares, np.reshape(jacobian, (len(p), -1))

    def along(self, move: Move) -> Effect:
        """The derivatives."""
        p, change = self._probabilities, _times(move, self.slopes, len(self.x))
        effects, jacobian = p * (change - np.sum(p * change, axis=0)), []
        for level in range(len(p)):
            by_index = self._by_index(effects, p, level) - p[level] * effects[1:] * self.shares
            by_change = self._by_index(p, p, level)
            jacobian.append(by_index @ self.x + _sums(by_change, move, self.x.shape[1]))
        return effects @ self.shares, np.reshape(jacobian, (len(p), -1))

    @cached_property
    def _probabilities(self) -> Floats:
        return np.asarray(special.softmax(self.slopes @ self.x.T, axis=0))

    def _by_index(self, values: Floats, p: Floats, level: int) -> Floats:
        """The weighted v_j (1{j = l} - P_l), for each l from 1."""
        is_own = np.arange(1, len(p))[:, None] == level
        return np.asarray(values[level] * self.shares * (is_own - p[1:]))
