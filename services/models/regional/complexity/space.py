"""The product space: proximity, density and the links to draw (Hidalgo and others 2007)."""

from dataclasses import dataclass

import numpy as np

from services.models.core.numerics.arrays import Floats, Integers, Mask
from services.models.core.numerics.ratios import ratio

ROUNDING = 1e-12


@dataclass(frozen=True)
class Links:
    """The pairs that are close or in the spanning tree, in both directions."""

    sources: Integers
    targets: Integers
    in_tree: Mask
    n_close: int


def proximity(present: Floats, kind: str = "minimum") -> Floats:
    """How often two columns are present together, over the commoner one's count or the first's.

    The diagonal is 0.
    """
    counts = np.maximum(present.sum(axis=0), 1)
    together = present.T @ present
    together /= np.maximum.outer(counts, counts) if kind == "minimum" else counts[:, None]
    np.fill_diagonal(together, 0)
    return together


def density(
    present: Floats, closeness: Floats, cutoff: float, include_self: bool
) -> tuple[Floats, Floats]:
    """The share of each product's neighbours that an entity has, and the sum of their weights."""
    weights = np.where(closeness >= cutoff - ROUNDING, closeness, 0) if cutoff else closeness
    path: Floats = weights.sum(axis=1) + include_self
    return ratio(present @ weights.T + include_self * present, path, np.nan), path


def links(closeness: Floats, cutoff: float, *, symmetric: bool) -> Links:
    """The pairs from the cutoff up, and a maximum spanning tree that keeps the drawing whole."""
    close = closeness >= cutoff - ROUNDING
    np.fill_diagonal(close, val=False)
    tree = _spanning_tree(closeness if symmetric else np.minimum(closeness, closeness.T))
    sources, targets = np.nonzero((close if symmetric else close | close.T) | tree)
    return Links(sources, targets, tree[sources, targets], int(np.count_nonzero(close)))


def _spanning_tree(weights: Floats) -> Mask:
    """Prim's algorithm, since SciPy's would sort every cell of a dense matrix. 0 is no link."""
    n = len(weights)
    tree = np.zeros((n, n), bool)
    best, partner = np.zeros(n), np.zeros(n, np.int64)
    outside = np.ones(n, bool)
    for _ in range(n):
        node = best.argmax()
        if best[node] > 0:
            tree[node, partner[node]] = tree[partner[node], node] = True
        outside[node], best[node] = False, -1
        closer = (weights[node] > best) & outside
        best[closer], partner[closer] = weights[node, closer], node
    return tree
