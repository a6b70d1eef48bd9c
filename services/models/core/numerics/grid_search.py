"""Choosing where to start a search from the values on a grid."""

import numpy as np
from scipy import ndimage

from services.models.core.numerics.arrays import Floats, Integers


def local_minima(values: Floats, most: int) -> Integers:
    """The flat positions of the lowest points that no neighbouring point undercuts, best first."""
    known = np.where(np.isnan(values), np.inf, values)
    is_pit = (known == ndimage.minimum_filter(known, 3, mode="nearest")) & np.isfinite(known)
    pits = np.flatnonzero(is_pit)
    return pits[np.argsort(known.ravel()[pits], kind="stable")[:most]]
