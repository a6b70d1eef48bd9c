"""The sum of squares as a function of the transitions, with all slopes concentrated out.

A point is (r, 1 + m): for each transition, ln gamma and its thresholds, all for a standardised q.
Since z is in the null model, z g may be replaced by z h with h = 2g - 1 = tanh(gamma prod/2).
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from services.models.core.arrays import Floats
from services.models.panel.pstr.within import NullModel

_BLOCK_CELLS = 250_000  # Grid points times rows at a time, which then stay in the cache.
_RIDGE = 1e-12  # Keeps a transition that is flat on the data from making a singular system.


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

    def scan(self, candidates: Floats, progress: Callable[[float], None]) -> Floats:
        """The SSR of each single transition among candidates (G, 1 + m).

        The products of the demeaned z h with themselves, the null model and its residuals are
        linear in h or h^2. So a block of candidates takes three matrix products, and none is
        demeaned or regressed on its own.
        """
        null, z, (size, n) = self.null, self.z, self.z.shape
        linear = (z[:, None] * np.vstack([null.basis, null.residuals])).reshape(-1, n)
        left, right = np.triu_indices(size)
        squares, by_entity = z[left] * z[right], self._entity_sums()
        powers = np.vander(self.q, candidates.shape[1])
        polynomials = _polynomials(candidates)
        ssr, step = np.empty(len(candidates)), max(_BLOCK_CELLS // n, 8)
        for start in range(0, len(candidates), step):
            h = powers @ polynomials[:, start : start + step]
            np.tanh(h, out=h)
            crossed = (h.T @ linear.T).reshape(h.shape[1], size, -1)
            sums = (by_entity @ h).T.reshape(h.shape[1], size, -1).copy()
            gram = np.empty((len(sums), size, size))
            gram[:, left, right] = gram[:, right, left] = np.square(h, out=h).T @ squares.T
            shared, target = crossed[..., :-1], crossed[..., -1:]
            gram += _RIDGE * np.eye(size) - sums @ sums.mT - shared @ shared.mT
            ssr[start : start + step] = (
                null.ssr - (target.mT @ np.linalg.solve(gram, target)).ravel()
            )
            progress(start / len(candidates))
        return ssr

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
        slopes = np.linalg.solve(gram + _RIDGE * np.eye(len(gram)), switched @ null.residuals)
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

    def _entity_sums(self) -> sparse.csc_array:
        """The matrix (kz N, n) that turns h into each entity's sums of z h over sqrt(T_i)."""
        (size, n), within = self.z.shape, self.null.within
        codes = within.entities.codes
        rows = codes[:, None] + len(within.counts) * np.arange(size)
        values = (self.z / np.sqrt(within.counts)[codes]).T
        return sparse.csc_array((values.ravel(), rows.ravel(), size * np.arange(n + 1)))


def _polynomials(points: Floats) -> Floats:
    """The coefficients (1 + m, G) of gamma prod (q - c)/2, from the highest power of q down."""
    c = points[:, 1:].T
    terms = [np.ones(len(points)), -c.sum(axis=0), c.prod(axis=0)][: len(c) + 1]
    return np.asarray(np.exp(points[:, 0]) / 2 * terms)
