"""A system of regressions, and generalized least squares on it.

The rows are reduced once to the triangular factor of [Z Y], which has all their cross-products.
No later step depends on their number, and the stacked design of N m rows is never formed.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg
from scipy.linalg import lapack

from schemas.errors import ModelError
from schemas.names import quoted
from services.models.core.data.groups import Groups
from services.models.core.estimation.linear import COLLINEAR, column_norms
from services.models.core.numerics.arrays import Floats, Integers, Mask
from services.models.demand.rows import Rows

_PANEL = 4  # The columns that LAPACK takes at a time
_EXACT = 1e-11  # Residuals this much smaller than their outcome are rounding.
_ROUNDING = 2e-14  # What a fitted value can lose, as a share of the terms that it sums.
_NEARLY_COLLINEAR = 100  # Squared, this loses four digits of a variance.


@dataclass(frozen=True)
class System:
    """m equations with p coefficients in all, sorted by equation."""

    rows: Rows
    """They have every regressor once, however many equations use it."""
    equation: Integers  # (p,): each coefficient's column of y
    column: Integers  # (p,): its column of z
    names: Sequence[tuple[str, str]]  # Its equation and its term, as they are reported
    clusters: Groups | None = None

    @property
    def n_obs(self) -> int:
        """N."""
        return self.rows.n_obs

    @cached_property
    def n_equations(self) -> int:
        """The number m."""
        return int(self.equation[-1]) + 1

    @cached_property
    def n_columns(self) -> int:
        """The number k of regressors."""
        return int(self.column.max()) + 1

    @cached_property
    def triangle(self) -> tuple[Floats, Floats]:
        """Z and Y in k + m rows."""
        size = self.n_columns + self.n_equations
        triangle = np.zeros((size, size), order="F")
        for _, y, z in self.rows:
            # LAPACK's QR of a triangle with further rows beneath it.
            triangle = lapack.dtpqrt(0, min(size, _PANEL), triangle, np.vstack([z.T, y.T]).T)[0]
        if not np.isfinite(column_norms(triangle)).all():
            raise ModelError("Some values are too large to square. Rescale them.")
        z, y = np.hsplit(triangle, [self.n_columns])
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
        spread = self._spread(coefficients)
        return np.vstack([y - z @ spread for _, y, z in self.rows])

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

    def fits_exactly(self, coefficients: Floats) -> Mask:
        """The equations whose residuals are only rounding.

        That grows with the terms too, since nearly collinear ones are large and cancel.
        """
        z, y = self.triangle
        terms = column_norms(z) @ abs(self._spread(coefficients))
        floor = _EXACT * column_norms(y) + _ROUNDING * terms
        return np.asarray(column_norms(self.reduced_residuals(coefficients)) <= floor)

    def scores(self, coefficients: Floats, weighting: Floats) -> Iterator[Floats]:
        """The scores s = X'W u as columns (p, some): of the rows in blocks, or of the clusters."""
        spread = self._spread(coefficients)

        def of_rows(y: Floats, z: Floats) -> Floats:
            errors = weighting @ (y - z @ spread).T
            return np.asarray(np.ascontiguousarray(z.T)[self.column] * errors[self.equation])

        if self.clusters is None:
            yield from (of_rows(y, z) for _, y, z in self.rows)
            return
        sums = np.zeros((len(self.clusters), len(self.names)))
        for block, y, z in self.rows:
            order = np.argsort(codes := self.clusters.codes[block], kind="stable")
            present, starts = np.unique(codes[order], return_index=True)
            sums[present] += np.add.reduceat(of_rows(y[order], z[order]), starts, axis=1).T
        yield sums.T

    def solve(self, normal: Floats, right: Floats) -> Floats:
        """Solve normal equations, which are singular only if their weighting is as good as that."""
        try:
            return np.asarray(np.linalg.solve(normal, right))
        except np.linalg.LinAlgError:
            raise self.singular() from None

    def singular(self, exact: Mask | None = None) -> ModelError:
        """The refusal of a singular S, naming an equation that its regressors explain in full."""
        (q, _, owner), y = self.factors, self.triangle[1]
        cause = "there are too few observations, or the outcomes add up"
        for i, name in enumerate(dict.fromkeys(name for name, _ in self.names)):
            own = q[:, owner == i]
            left = np.linalg.norm(y[:, i] - own @ (own.T @ y[:, i]))
            is_exact = left <= COLLINEAR * np.linalg.norm(y[:, i]) if exact is None else exact[i]
            if own.shape[1] < self.n_obs and is_exact:
                cause = f"the equation {quoted(name)} fits exactly"
                break
        return ModelError(
            f"The residuals of {self.n_equations} equations on {self.n_obs:,} observations have a "
            f"singular covariance: {cause}. Use more rows, or fewer equations or terms.",
            code="singular_covariance",
        )

    def _spread(self, coefficients: Floats) -> Floats:
        matrix = np.zeros((self.n_columns, self.n_equations))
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
        self._axes, scale = np.linalg.qr(triangles @ basis)
        # A restriction may combine terms that cancel, so a direction is judged by its parts.
        self._require_identified(basis, column_norms(triangles) @ abs(basis), scale)
        self.to_parameters: Floats = linalg.solve_triangular(scale, np.eye(len(scale)))
        """From a step in the rescaled basis to one in the basis as it was given."""
        self.basis: Floats = basis @ self.to_parameters
        self._cancellation = (column_norms(triangles) @ abs(self.basis)).max(initial=0)

    def normal(self, weighting: Floats) -> Floats:
        """X'(W kron I)X, in the rescaled basis."""
        blocks = weighting[np.ix_(self._owner, self._owner)] * self._overlap
        return np.asarray(self._axes.T @ blocks @ self._axes)

    def score_products(self, coefficients: Floats, weighting: Floats) -> Floats:
        """The sum of s s' in the rescaled basis; by cluster, times G/(G - 1), and NaN for one.

        The products of nearly collinear scores lose twice as many digits as the scores, so those
        are taken to the basis first. That triples the work, and is done only where it matters.
        """
        scores, basis = self.system.scores(coefficients, weighting), self.basis
        if self._cancellation > _NEARLY_COLLINEAR:
            products = _outer_sum(basis.T @ block for block in scores)
        else:
            products = basis.T @ _outer_sum(scores) @ basis
        if self.system.clusters is None:
            return products
        n_clusters = len(self.system.clusters)
        return products * (n_clusters / (n_clusters - 1) if n_clusters > 1 else np.nan)

    def step(self, residuals: Floats, weighting: Floats) -> tuple[Floats, float]:
        """The step from reduced residuals to the minimum, and its length in standard errors."""
        weighted = residuals @ weighting
        gradient = self._axes.T @ np.einsum("rp,rp->p", self._q, weighted[:, self._owner])
        step = self.system.solve(self.normal(weighting), gradient)
        return step, float(np.sqrt(abs(step @ gradient)))

    def explained(self, step: Floats) -> Floats:
        """What a step takes off the reduced residuals. No large terms cancel in it."""
        starts = np.searchsorted(self._owner, np.arange(self.system.n_equations))
        return np.add.reduceat(self._q * (self._axes @ step), starts, axis=1)

    def _require_identified(self, basis: Floats, sizes: Floats, scale: Floats) -> None:
        own = np.zeros(basis.shape[1])
        own[: len(scale)] = abs(np.diag(scale))
        lost = np.flatnonzero(own <= COLLINEAR * sizes)
        if len(lost):
            equation, term = self.system.names[int(abs(basis[:, lost[0]]).argmax())]
            raise ModelError(
                f"The term {quoted(term)} of {quoted(equation)} is collinear with the others, so "
                "it has no estimate. Remove a term, add a restriction, or use more varied rows.",
                code="collinear",
            )


def _outer_sum(blocks: Iterator[Floats]) -> Floats:
    return np.asarray(sum(block @ block.T for block in blocks))
