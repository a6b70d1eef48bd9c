"""The sum of squares of many candidate transitions at once.

The products of the demeaned z h with themselves, the null model and its residuals are linear in h
or h^2. So a block of candidates takes three matrix products, and none is demeaned or regressed on
its own.
"""

from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np
from scipy import sparse

from services.models.core.numerics.arrays import Floats, Integers
from services.models.panel.pstr.surface import RIDGE, Surface

# A tile of h, of about so many rows by so many candidates, stays in the cache.
_TILE_ROWS, _TILE_CANDIDATES = 500, 128


def scan(surface: Surface, candidates: Floats, progress: Callable[[float], None]) -> Floats:
    """The SSR of each single transition among candidates (G, 1 + m)."""
    null, size = surface.null, len(surface.z)
    tiles = [_Tile(surface, rows, candidates.shape[1]) for rows in _stretches(null.within.counts)]
    polynomials, (left, right) = _polynomials(candidates), np.triu_indices(size)
    ssr = np.empty(len(candidates))
    for start in range(0, len(candidates), _TILE_CANDIDATES):
        block = slice(start, start + _TILE_CANDIDATES)
        crossed, squares = tiles[0].products(polynomials[:, block])
        for tile in tiles[1:]:
            more = tile.products(polynomials[:, block])
            crossed, squares = crossed + more[0], squares + more[1]
        crossed = crossed.reshape(len(squares), size, -1)
        shared, target = crossed[..., :-1], crossed[..., -1:]
        gram = np.empty((len(squares), size, size))
        gram[:, left, right] = gram[:, right, left] = squares
        gram += RIDGE * np.eye(size) - shared @ shared.mT
        ssr[block] = null.ssr - (target.mT @ np.linalg.solve(gram, target)).ravel()
        progress(start / len(candidates))
    return ssr


class _Tile:
    """The rows of some whole entities, with all that multiplies h in them."""

    def __init__(self, surface: Surface, rows: slice, n_powers: int) -> None:
        null, z = surface.null, surface.z[:, rows]
        (size, n), codes = z.shape, null.within.entities.codes[rows]
        others = np.vstack([null.basis[:, rows], null.residuals[rows]])
        self._size, self._pairs = size, np.triu_indices(size)
        self._powers = np.vander(surface.q[rows], n_powers)
        self._linear = (z[:, None] * others).reshape(-1, n)
        self._squares = z[self._pairs[0]] * z[self._pairs[1]]
        # This turns h into each entity's sums of z h over sqrt(T_i).
        places = (codes - codes[0])[:, None] + (codes[-1] - codes[0] + 1) * np.arange(size)
        values = (z / np.sqrt(null.within.counts[codes])).T
        self._sums = sparse.csc_array((values.ravel(), places.ravel(), size * np.arange(n + 1)))

    def products(self, polynomials: Floats) -> tuple[Floats, Floats]:
        """For each candidate, those of z h with the null model, and with itself once demeaned."""
        h = self._powers @ polynomials
        np.tanh(h, out=h)
        crossed, sums = self._linear @ h, (self._sums @ h).reshape(self._size, -1, h.shape[1])
        between = np.einsum("ieg,jeg->ijg", sums, sums)[self._pairs]
        return crossed.T, (self._squares @ np.square(h, out=h) - between).T


def _stretches(counts: Integers) -> Iterator[slice]:
    """Runs of about `_TILE_ROWS` rows that split no entity."""
    ends = np.cumsum(counts)
    cuts = ends[np.searchsorted(ends, np.arange(_TILE_ROWS, ends[-1], _TILE_ROWS))]
    return (slice(*edges) for edges in pairwise(np.unique([0, *cuts, ends[-1]])))


def _polynomials(points: Floats) -> Floats:
    """The coefficients (1 + m, G) of gamma prod (q - c)/2, from the highest power of q down."""
    c = points[:, 1:].T
    terms = [np.ones(len(points)), -c.sum(axis=0), c.prod(axis=0)][: len(c) + 1]
    return np.asarray(np.exp(points[:, 0]) / 2 * terms)
