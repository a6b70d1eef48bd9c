"""The logistic transition function and its derivatives."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from services.models.core.numerics.arrays import Floats


@dataclass(frozen=True)
class Transition:
    """g(q) = 1/(1 + exp(-gamma prod (q - c))), with one or two thresholds c."""

    gamma: float
    c: tuple[float, ...]

    def __call__(self, q: Floats) -> Floats:
        """The weight of the upper regime."""
        return np.asarray(special.expit(self.gamma * np.prod([q - c for c in self.c], axis=0)))

    def derivatives(self, q: Floats) -> Floats:
        """The derivatives of g by gamma and by each c (1 + m, n)."""
        g, gaps = self(q), np.array([q - c for c in self.c])
        by_c = -self.gamma * (gaps[::-1] if len(gaps) == 2 else np.ones_like(gaps))
        return np.asarray(g * (1 - g) * np.vstack([gaps.prod(axis=0), by_c]))

    def unscaled(self, mean: float, std_dev: float) -> "Transition":
        """The same function of q, if this one is of (q - mean)/std_dev."""
        thresholds = tuple(mean + std_dev * c for c in sorted(self.c))
        return Transition(self.gamma / std_dev ** len(self.c), thresholds)
