"""A system of regressions, and generalized least squares on it.

The rows are reduced once to the triangular factor of [Z Y], which has all their cross-products.
No later step depends on their number, and the stacked design of N m rows is never formed.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg

from schemas.errors import ModelError
from schemas.names import quoted
from services.models.core.arrays import Floats, Integers
from services.models.core.groups import Groups
from services.models.core.linear import COLLINEAR, column_norms, triangular_factor

_BLOCK_ROWS = 2_000


@dataclass(frozen=True)
class System:
    """m equations on N rows, with p coefficients in all, sorted by equation.

    Rows that have weights come multiplied by the roots of these.
    """

    y: Floats  # (N, m)
    z: Floats  # (N, k): every regressor once, however many equations have it
    equation: Integers  # (p,): each coefficient's column of y
    column: Integers  # (p,): its column of z
    names: Sequence[tuple[str, str]]  # Its equation and its term, as they are reported
    clusters: Groups | None = None

    @property
    def n_obs(self) -> int:
        """N."""
        return len(self.y)

    @property
    def n_equations(self) -> int:
        """The number m."""
        return int(self.y.shape[1])

    @cached_property
    def triangle(self) -> tuple[Floats, Floats]:
        """Z and Y in at most k + m rows."""
        triangle = triangular_factor(self.z, self.y)
        if not np.isfinite(column_norms(triangle)).all():
            raise ModelError("Some values are too large to square. Rescale them.")
        z, y = np.hsplit(triangle, [self.z.shape[1]])
        return z, y

    @cached_property
    def factors(self) -> tuple[Floats, Floats, Integers]:
        """Each equation's reduced design as Q T: the Qs side by side, diag(T), and whose Q is."""
        designs = (self.column[self.equation == i] for i in range(self.n_equations))
        qs, ts = zip(*(np.linalg.qr(self.triangle[0][:, own]) for own in designs), strict=True)
        owner = np.repeat(np.arange(self.n_equations), [len(t) for t in ts])
        return np.hstack(qs), linalg.block_diag(*ts), owner

    def residuals(self, coefficients: Floats) -> Floats:
        """U (N, m)."""
        fitted = self.z @ self._spread(coefficients)
        return np.subtract(self.y, fitted, out=fitted)

    def reduced_residuals(self, coefficients: Floats) -> Floats:
        """A short matrix with the cross-products of U, both with itself and with Z."""
        z, y = self.triangle
        return y - z @ self._spread(coefficients)

    def log_likelihood(self, coefficients: Floats) -> float:
        """-N/2 (m (1 + ln 2 pi) + ln|U'U/N|)."""
        reduced = self.reduced_residuals(coefficients)
        log_determinant = np.linalg.slogdet(reduced.T @ reduced / self.n_obs)[1]
        return float(
            -self.n_obs / 2 * (self.n_equations * np.log(2 * np.pi * np.e) + log_determinant)
        )

    def score_products(self, coefficients: Floats, weighting: Floats) -> Floats:
        """The sum of s s' over the rows' scores s = X'W u; by cluster, times G/(G - 1)."""
        spread = self._spread(coefficients)
        if self.clusters is not None:
            sums = self._cluster_scores(spread, weighting, self.clusters)
            return np.asarray(sums @ sums.T * len(self.clusters) / (len(self.clusters) - 1))
        products = np.zeros((len(self.names), len(self.names)))
        for start in range(0, self.n_obs, _BLOCK_ROWS):
            y, z = (part[start : start + _BLOCK_ROWS] for part in (self.y, self.z))
            scores = z.T[self.column] * (weighting @ (y - z @ spread).T)[self.equation]
            products += scores @ scores.T
        return products

    def _cluster_scores(self, spread: Floats, weighting: Floats, clusters: Groups) -> Floats:
        """The scores' sums (p, G), an equation at a time so that no matrix of N rows is made."""
        sums = []
        for i, weights in enumerate(weighting):
            errors = self.y @ weights - self.z @ (spread @ weights)
            sums += [clusters.sums(errors * self.z[:, k]) for k in self.column[self.equation == i]]
        return np.array(sums)

    def _spread(self, coefficients: Floats) -> Floats:
        matrix = np.zeros((self.z.shape[1], self.n_equations))
        matrix[self.column, self.equation] = coefficients
        return matrix


class Gls:
    """Least squares with any weighting W (m, m), for coefficients that move along a basis.

    The basis is rescaled so that the normal matrix is I when W is. The normal equations are then
    as well conditioned as W, however nearly collinear the regressors are.
    """

    def __init__(self, system: System, basis: Floats) -> None:
        self.system = system
        self._q, triangles, self._owner = system.factors
        self._overlap = self._q.T @ self._q
        design = triangles @ basis
        self._axes, scale = np.linalg.qr(design)
        self._require_identified(basis, design, scale)
        self.to_parameters: Floats = linalg.solve_triangular(scale, np.eye(len(scale)))
        """From a step in the rescaled basis to one in the basis as it was given."""
        self.basis: Floats = basis @ self.to_parameters

    def normal(self, weighting: Floats) -> Floats:
        """X'(W kron I)X, in the rescaled basis."""
        blocks = weighting[np.ix_(self._owner, self._owner)] * self._overlap
        return np.asarray(self._axes.T @ blocks @ self._axes)

    def step(self, coefficients: Floats, weighting: Floats) -> tuple[Floats, float]:
        """The step to the minimum, in the rescaled basis, and its length in standard errors."""
        weighted = self.system.reduced_residuals(coefficients) @ weighting
        gradient = self._axes.T @ np.einsum("rp,rp->p", self._q, weighted[:, self._owner])
        step = np.linalg.solve(self.normal(weighting), gradient)
        return step, float(np.sqrt(abs(step @ gradient)))

    def _require_identified(self, basis: Floats, design: Floats, scale: Floats) -> None:
        own = np.zeros(basis.shape[1])
        own[: len(scale)] = abs(np.diag(scale))
        lost = np.flatnonzero(own <= COLLINEAR * column_norms(design))
        if len(lost):
            equation, term = self.system.names[int(abs(basis[:, lost[0]]).argmax())]
            raise ModelError(
                f"The term {quoted(term)} of {quoted(equation)} is collinear with the others, so "
                "it has no estimate. Remove a term, add a restriction, or use more varied rows.",
                code="collinear_terms",
            )
