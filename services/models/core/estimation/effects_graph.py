"""A preconditioner for effects that few rows connect, such as firms between which few workers move.

Beside the largest set, the block of D'W M1 D for one other set is the Laplacian of a graph on its
levels. Two levels are linked by the sum of c_gi c_gj / t_g over the groups g of the largest set,
where c_gi is the weight that g has in level i and t_g its total. Conjugate gradients are slow when
that graph is long and thin (Jochmans and Weidner 2019), and that is when the ordering of Cuthill
and McKee (1969) gives it a narrow band, whose Cholesky factor is cheap.
"""

from collections.abc import Callable

import numpy as np
from scipy import linalg, sparse
from scipy.sparse import csgraph

from services.models.core.numerics.arrays import Floats, Integers

# What may be spent for each row of data. A factor then costs at most some hundred iterations.
LINKS_A_ROW, BAND_CELLS_A_ROW, FLOPS_A_ROW = 100, 20, 20_000
_FEWEST_ROWS = 50_000
_RIDGE = 1e-10  # Times a level's weight: keeps a link that is lost in rounding from being inverted.


def laplacian_solver(
    first: Integers, levels: Integers, weights: Floats
) -> Callable[[Floats], Floats]:
    """An approximate inverse of one set's block. Only its diagonal is used if more is too dear."""
    rows, totals = max(len(weights), _FEWEST_ROWS), np.bincount(levels, weights)
    shares = weights / np.sqrt(np.bincount(first, weights))[first]
    cells = sparse.csr_array((shares, (first, levels)))
    if np.sum(np.diff(cells.indptr).astype(float) ** 2) > LINKS_A_ROW * rows:
        return lambda values: values / totals[:, None]
    links = sparse.csr_array(sparse.triu(cells.T @ cells, 1))
    links = links + links.T
    diagonal = links.sum(axis=1) + _RIDGE * totals
    # Each connected part leaves a constant free. Tying down its heaviest level removes that.
    parts = csgraph.connected_components(links, directed=False)[1]
    heaviest_first = np.argsort(-totals)
    anchors = heaviest_first[np.unique(parts[heaviest_first], return_index=True)[1]]
    diagonal[anchors] += totals[anchors]

    order = csgraph.reverse_cuthill_mckee(links, symmetric_mode=True)
    places = np.argsort(order)
    lower = sparse.tril(links[order][:, order], format="coo")
    width = int((lower.row - lower.col).max(initial=0)) + 1
    if len(order) * width > min(BAND_CELLS_A_ROW, FLOPS_A_ROW / width) * rows:
        return lambda values: values / diagonal[:, None]
    band = np.zeros((width, len(order)), order="F")
    band[0], band[lower.row - lower.col, lower.col] = diagonal[order], -lower.data
    factor = linalg.cholesky_banded(band, lower=True, overwrite_ab=True, check_finite=False)
    return lambda values: linalg.cho_solve_banded(
        (factor, True), values[order], check_finite=False
    )[places]
