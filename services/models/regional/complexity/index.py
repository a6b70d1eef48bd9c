"""The complexity of entities and products (Hidalgo and Hausmann 2009)."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg import eigh
from scipy.sparse.csgraph import connected_components

from services.models.core.numerics.arrays import Floats, Mask

_ROUNDING = 1e-10


@dataclass(frozen=True)
class Complexity:
    """The two indices, NaN outside the part of the network that was scored."""

    eci: Floats
    pci: Floats
    eigenvalue: float
    n_parts: int
    tied: bool


def complexity(present: Floats) -> Complexity:
    """ECI is the second eigenvector of diag(1/diversity) M diag(1/ubiquity) M'.

    That matrix is similar to a symmetric one, whose eigenvectors are real and well computed. The
    method of reflections tends to the same vector, but loses it in rounding on the way.
    """
    entities, n_parts = _largest_part(present)
    products = present[entities].any(axis=0)
    eci, pci = (np.full(size, np.nan) for size in present.shape)
    if (n := int(entities.sum())) < 2:
        return Complexity(eci, pci, np.nan, n_parts, tied=False)
    part = present[entities][:, products]
    diversity, ubiquity = part.sum(axis=1), part.sum(axis=0)
    scaled = part / np.sqrt(np.outer(diversity, ubiquity))
    values, vectors = eigh(scaled @ scaled.T, subset_by_index=[max(n - 3, 0), n - 1])
    if values[-2] > _ROUNDING:
        eci[entities] = _oriented(_standardized(vectors[:, -2] / np.sqrt(diversity)), diversity)
        pci[products] = _standardized(eci[entities] @ part / ubiquity)
    third = values[0] if n > 2 else 0.0
    return Complexity(eci, pci, values[-2], n_parts, bool(values[-2] - third < _ROUNDING))


def _largest_part(present: Floats) -> tuple[Mask, int]:
    """The entities of the connected part that has most of them, and the number of parts."""
    active = present.any(axis=1)
    _, parts = connected_components(sparse.csr_array(present @ present.T), directed=False)
    sizes = np.bincount(parts, active)
    return (parts == sizes.argmax()) & active, int(np.count_nonzero(sizes))


def _standardized(values: Floats) -> Floats:
    return (values - float(values.mean())) / float(values.std())


def _oriented(eci: Floats, diversity: Floats) -> Floats:
    """With the sign that goes with diversity, or failing that makes the first score positive."""
    covariance = float(eci @ diversity / diversity.sum())
    guide = covariance if abs(covariance) > _ROUNDING else eci[np.abs(eci) > _ROUNDING][0]
    return eci if guide > 0 else -eci
