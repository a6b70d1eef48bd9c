"""Average propagation lengths and production chains (Dietzenbacher, Romero and Bosma 2005)."""

from dataclasses import dataclass

import numpy as np

from services.models.core.numerics.arrays import Floats, Integers
from services.models.io.inverse import Technology


@dataclass(frozen=True)
class Chains:
    """The distance and strength of every link, and the links that are strong enough to keep."""

    lengths: Floats
    strengths: Floats
    threshold: float
    sources: Integers
    targets: Integers

    @property
    def steps(self) -> Integers:
        """The lengths of the links kept, rounded with halves up."""
        # A length of 1.5 may be computed a hair below it.
        return np.floor(self.lengths[self.sources, self.targets] + 0.5 + 1e-12).astype(np.int64)


def find_chains(technology: Technology, threshold: float | None) -> Chains:
    """Lengths [G(G - I)]_ij / (G - I)_ij and strengths (L + G)/2 - I."""
    diagonal = np.diag_indices_from(technology.ghosh)
    indirect = technology.ghosh.copy(order="F")
    indirect[diagonal] -= 1
    linked = indirect > 1e-12
    lengths = (indirect.T @ technology.ghosh.T).T
    np.divide(lengths, indirect, out=lengths, where=linked)
    lengths[~linked] = 0
    strengths = (technology.leontief + technology.ghosh) / 2
    strengths[diagonal] -= 1
    if threshold is None:
        threshold = float(np.percentile(strengths.max(axis=1), 20))
    sources, targets = np.nonzero(strengths > threshold + 1e-13)
    return Chains(lengths, strengths, threshold, sources, targets)
