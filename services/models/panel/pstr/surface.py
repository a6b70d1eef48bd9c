"""The sum of squares as a function of the transitions, with all slopes concentrated out.

A point is (r, 1 + m): for each transition, ln gamma and its thresholds, all for a standardised q.
Since z is in the null model, z g may be replaced by z h with h = 2g - 1 = tanh(gamma prod/2).
"""

import numpy as np

from services.models.core.numerics.arrays import Floats
from services.models.panel.pstr.within import NullModel

RIDGE = 1e-12  # Keeps a transition that is flat on the data from making a singular system.


class Surface:
    """For a null model, its switching regressors z (kz, n) and a standardised q (n)."""

    def __init__(self, null: NullModel, z: Floats, q: Floats) -> None:
        self.null, self.q = null, q
        self.z = z / np.linalg.norm(z, axis=1, keepdims=True)

    def given(self, point: Floats) -> "Surface":
        """The surface of one more transition, with these held fixed."""
        if not len(point):
            return self
        return Surface(self.null.extended(self._switched(self._shapes(point))), self.z, self.q)

    def evaluate(self, point: Floats) -> tuple[float, Floats]:
        """The SSR at a point, and its gradient. By the envelope theorem the slopes stay fixed."""
        residuals, derivatives = self._fit(point)
        return float(residuals @ residuals), -2 * derivatives @ residuals

    def curvature(self, point: Floats) -> Floats:
        """J'J/SSR for the derivatives of the fit in the point, which scales a search."""
        residuals, derivatives = self._fit(point)
        free = self.null.free(derivatives)
        return np.asarray(free @ free.T / (residuals @ residuals))

    def _fit(self, point: Floats) -> tuple[Floats, Floats]:
        null, h = self.null, self._shapes(point)
        switched = self._switched(h)
        sums = null.within.sums(switched) / np.sqrt(null.within.counts)
        shared = switched @ null.basis.T
        gram = switched @ switched.T - sums @ sums.T - shared @ shared.T
        slopes = np.linalg.solve(gram + RIDGE * np.eye(len(gram)), switched @ null.residuals)
        residuals = null.residuals - null.free(slopes @ switched)
        gaps = self.q - point[:, 1:, None]
        by_c = -gaps[:, ::-1] if gaps.shape[1] == 2 else -np.ones_like(gaps)
        scale = slopes.reshape(len(h), -1) @ self.z * (1 - h**2) * np.exp(point[:, :1]) / 2
        derivatives = np.concatenate([gaps.prod(axis=1, keepdims=True), by_c], axis=1)
        return residuals, (derivatives * scale[:, None]).reshape(point.size, -1)

    def _shapes(self, point: Floats) -> Floats:
        """Each transition's h (r, n)."""
        products = (self.q - point[:, 1:, None]).prod(axis=1)
        return np.asarray(np.tanh(np.exp(point[:, :1]) / 2 * products))

    def _switched(self, h: Floats) -> Floats:
        return np.asarray(h[:, None] * self.z).reshape(-1, len(self.q))
