"""Naming the regressors that cannot be estimated."""

from collections.abc import Sequence

import numpy as np

from services.models.core.estimation.linear import (
    COLLINEAR,
    column_norms,
    independent_columns,
    triangular_factor,
)
from services.models.core.numerics.arrays import Floats


def dependent_columns(names: Sequence[str], within: Floats, raw: Floats) -> dict[str, str]:
    """Each column that is `absorbed` by the effects or `collinear` with earlier ones.

    `within` is `raw` (n, k) freed of the effects; what it keeps is judged against `raw`.
    """
    triangle, norms = triangular_factor(within), column_norms(raw)
    absorbed = column_norms(triangle) <= COLLINEAR * norms
    lost = np.flatnonzero(~independent_columns(triangle, norms)).tolist()
    return {names[j]: "absorbed" if absorbed[j] else "collinear" for j in lost}
