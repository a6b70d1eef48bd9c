"""How strongly each sector pulls on its suppliers and pushes on its customers."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from services.models.core.numerics.arrays import Floats, Mask
from services.models.io.inverse import Technology

_ROUNDING = 1e-12


@dataclass(frozen=True)
class Linkage:
    """The linkages of all sectors in one direction."""

    direct: Floats
    inverse: Floats
    """Oriented so that each sector's links are a column."""

    @classmethod
    def backward(cls, technology: Technology) -> "Linkage":
        """From the columns of A and L."""
        return cls(technology.coefficients.sum(axis=0), technology.leontief)

    @classmethod
    def forward(cls, technology: Technology, model: str = "ghosh") -> "Linkage":
        """From the rows of B and G, or of A and L."""
        if model == "leontief":
            return cls(technology.coefficients.sum(axis=1), technology.leontief.T)
        return cls(technology.flows.sum(axis=1) * technology.per_unit, technology.ghosh.T)

    @cached_property
    def total(self) -> Floats:
        """The direct and indirect links together."""
        return np.ones(len(self.inverse)) @ self.inverse

    @property
    def index(self) -> Floats:
        """The total over its mean (Rasmussen 1956)."""
        total = self.total
        return total / float(total.mean())

    def spread(self, kind: str) -> Floats:
        """How unevenly a sector's links fall on the others."""
        n = len(self.inverse)
        mean = self.total / n
        # The diagonal dominates a column, so the squares do not cancel against the mean.
        squares = np.einsum("ij,ij->j", self.inverse, self.inverse) - n * mean**2
        std_dev: Floats = np.sqrt(np.maximum(squares, 0) / np.float64(n - 1))
        return std_dev / mean if kind == "variation" else std_dev

    def extraction(self, output: Floats) -> Floats:
        """The fall in total output if each sector in turn loses these links.

        That is a change of rank one, so by Sherman and Morrison the sector's own output becomes
        x_j / L_jj and the fall is (column sum - 1) times it.
        """
        return (self.total - 1) * output / self.inverse.diagonal()


def complete_extraction(technology: Technology) -> Floats:
    """The fall in total output if each sector in turn vanishes: its column sum of L x_j / L_jj."""
    inverse = technology.leontief
    return Linkage.backward(technology).total * technology.output / inverse.diagonal()


def above_mean(values: Floats) -> Mask:
    """Which values exceed their mean by more than rounding."""
    mean = float(values.mean())
    return values - mean > _ROUNDING * abs(mean)
