"""The weights w >= 0 with sum 1 that minimize |Dw|, D being the donors less the target (T, J).

Non-negative least squares of [D; 1'] v on [0; 1] has its minimum at a multiple of w, so an
active-set method gives the exact weights (Lawson and Hanson 1974, chapter 23).
"""

import numpy as np
from scipy.optimize import nnls

from schemas.errors import ModelError
from services.models.core.numerics.arrays import Floats


def donor_weights(differences: Floats) -> Floats:
    """The weights of the J donors."""
    lengths = np.linalg.norm(differences, axis=0)
    if not lengths.all():
        return np.asarray((lengths == 0) / np.count_nonzero(lengths == 0))
    # Scaling the columns leaves the minimum where it is, and keeps a huge donor from hiding others.
    scale = lengths.min() / lengths
    system = np.vstack([differences / lengths, scale])
    try:
        solution = nnls(system, np.append(np.zeros(len(differences)), 1), maxiter=100 * len(scale))
    except RuntimeError:
        detail = "The search for the donors' weights did not converge. Use fewer donors."
        raise ModelError(detail, code="not_converged") from None
    weights = solution[0] * scale
    return np.asarray(weights / weights.sum())


def has_twins(differences: Floats, weights: Floats) -> bool:
    """Whether the donors that could take weight at no loss are affinely dependent."""
    gap, lengths = differences @ weights, np.linalg.norm(differences, axis=0)
    free = differences[:, gap @ differences - gap @ gap <= 1e-9 * np.linalg.norm(gap) * lengths]
    # All of them lie in one plane that misses the origin, so affine dependence is linear.
    return bool(np.linalg.matrix_rank(free) < free.shape[1])
