"""The four models of the Eurostat Manual of Supply, Use and Input-Output Tables (2008, ch. 11)."""

import numpy as np

from schemas.errors import ModelError
from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.ratios import ratio
from services.models.io.supply_use.spec import Method

_SINGULAR = 1e12


def transformation(supply: Floats, method: Method) -> Floats:
    """T (industry, product), from the supply block S with row sums q and column sums g.

    A: T = S^-1 diag(q), and B: T = diag(g)^-1 S'. These multiply the industries' columns from the
    right. C: T = diag(g) S^-1, and D: T = S' diag(q)^-1. These multiply the products' rows from
    the left. 1/0 counts as 0.
    """
    q, g = supply.sum(axis=1), supply.sum(axis=0)[:, None]
    match method:
        case "product_technology":
            return np.asarray(_inverse(supply, method) * q)
        case "industry_technology":
            return ratio(supply.T, g)
        case "industry_sales":
            return np.asarray(g * _inverse(supply, method))
    return ratio(supply.T, q)


def _inverse(supply: Floats, method: Method) -> Floats:
    """That of S without its empty lines, which get zeros."""
    made, working = supply.any(axis=1), supply.any(axis=0)
    core = supply[np.ix_(made, working)]
    # Industries differ in size by orders of magnitude, which says nothing of singularity.
    scaled = core / np.abs(core).sum(axis=0)
    is_square = core.shape[0] == core.shape[1]
    if not (is_square and np.linalg.cond(scaled) < _SINGULAR):
        raise ModelError(
            f"The method '{method}' inverts the supply table, which is "
            f"{'singular' if is_square else 'not square'}: it has {made.sum()} products and "
            f"{working.sum()} industries with any output. Merge some, or use the method "
            "'industry_technology' or 'product_sales'."
        )
    inverse = np.zeros(supply.T.shape)
    inverse[np.ix_(working, made)] = np.linalg.inv(core)
    return inverse
