"""The AB model A u = B e, by maximum likelihood given the residual covariance S.

With W = B^-1 A, an observation's likelihood is ln|W| - tr(W S W')/2 (Amisano and Giannini 1997).
"""

from dataclasses import dataclass

import numpy as np

from schemas.errors import ModelError
from services.models.core.numerics.arrays import Floats, Integers
from services.models.series import scoring
from services.models.series.var.spec import Pattern

_STARTS = 24


@dataclass(frozen=True)
class ShortRun:
    """A fitted pattern."""

    pattern: Floats
    """(2, K, K): A and B, with NaN in the free cells."""
    point: Floats
    errors: Floats
    """(2, K, K), NaN in the fixed cells."""
    likelihood_ratio: float
    """Against the unrestricted S."""
    converged: bool

    @property
    def matrices(self) -> Floats:
        """A and B."""
        return _signed(_filled(self.pattern, self.point[None]), self.pattern)[:, 0]

    def impacts(self, covariances: Floats) -> Floats:
        """A^-1 B for other covariances (B, K, K), each searched from here; NaN if that fails."""
        starts = np.tile(self.point, (len(covariances), 1))
        points, _, converged = scoring.ascend(_Likelihoods(self.pattern, covariances), starts)
        a, b = _signed(_filled(self.pattern, points[converged]), self.pattern)
        impacts = np.full(covariances.shape, np.nan)
        impacts[converged] = np.linalg.solve(a, b)
        return impacts


def fit(a: Pattern, b: Pattern, covariance: Floats, n_obs: int) -> ShortRun:
    """Estimate the free cells from many starts. Refuses a pattern that is not identified."""
    pattern, k = np.array([a, b], float), len(covariance)
    model = _Likelihoods(pattern, np.broadcast_to(covariance, (_STARTS, k, k)))
    starts = _starts(pattern, covariance)
    _require_identified(model, starts[1:])
    points, values, converged = scoring.ascend(model, starts)
    best = scoring.best_of(values, converged)
    scaled, scale = scoring.unit_diagonal(model.slope(points[[best]], np.array([0]))[1][0])
    errors, regular = np.full(pattern.shape, np.nan), scoring.rank_of(scaled) == len(scale)
    if regular:
        errors[np.isnan(pattern)] = np.sqrt(np.diag(np.linalg.inv(scaled)) / n_obs) / scale
    ratio = -n_obs * (2 * values[best] + k + np.linalg.slogdet(covariance)[1])
    return ShortRun(pattern, points[best], errors, max(ratio, 0), bool(converged[best] and regular))


@dataclass(frozen=True)
class _Likelihoods:
    pattern: Floats
    covariances: Floats

    def value(self, points: Floats, which: Integers) -> Floats:
        a, b = _filled(self.pattern, points)
        log_det = np.linalg.slogdet(a)[1] - np.linalg.slogdet(b)[1]
        b[~np.isfinite(log_det)] = np.eye(b.shape[-1])
        w = np.linalg.solve(b, a)
        return np.asarray(log_det - (w @ self.covariances[which] * w).sum(axis=(1, 2)) / 2)

    def slope(self, points: Floats, which: Integers) -> tuple[Floats, Floats]:
        """A free cell changes W by u v' W, which gives both in closed form."""
        a, b = _filled(self.pattern, points)
        identity, inverse = np.broadcast_to(np.eye(a.shape[-1]), a.shape), np.linalg.inv(b)
        matrix, row, column = np.nonzero(np.isnan(self.pattern))
        u = inverse.mT[:, row] * (1 - 2 * matrix)[:, None]
        v = np.stack([np.linalg.solve(a, b), identity], axis=1)[:, matrix, column]
        w = inverse @ a
        gap, crossed = identity - w @ self.covariances[which] @ w.mT, u @ v.mT
        return np.vecdot(u @ gap, v), (u @ u.mT) * (v @ v.mT) + crossed * crossed.mT


def _filled(pattern: Floats, points: Floats) -> Floats:
    """A and B (2, B, K, K) at some points."""
    matrices = np.tile(pattern, (len(points), 1, 1, 1))
    matrices[:, np.isnan(pattern)] = points
    return matrices.swapaxes(0, 1)


def _starts(pattern: Floats, covariance: Floats) -> Floats:
    """A diagonal start and random ones, all in the units that the data and fixed cells imply."""
    k, spread = len(covariance), np.sqrt(np.diag(covariance))
    units = np.stack([np.tile(1 / spread, (k, 1)), np.ones((k, k))])
    sizes = np.nan_to_num(abs(pattern) / units).max(axis=(0, 2))
    units *= np.where(sizes > 0, sizes, 1)[:, None]
    # These only explore the likelihood, so they do not depend on the job's seed.
    noise = np.random.default_rng(0).normal(size=(_STARTS, *pattern.shape))
    noise *= np.linspace(0, 1, _STARTS)[:, None, None, None] ** 0.5
    return np.asarray(((np.eye(k) + noise) * units)[:, np.isnan(pattern)])


def _require_identified(model: _Likelihoods, points: Floats) -> None:
    """The rank condition, at random points: at special ones such as zeros it can fail by chance."""
    which = np.flatnonzero(np.isfinite(model.value(points, np.arange(len(points)))))
    if not len(which):
        detail = "The pattern is not identified: `a` or `b` is singular whatever its free cells."
        raise ModelError(detail, code="not_identified")
    rank = max(map(scoring.rank_of, model.slope(points[which], which)[1]))
    if rank < points.shape[1]:
        raise ModelError(
            f"The pattern is not identified: of the {points.shape[1]} free cells of `a` and `b`, "
            f"the covariance determines only {rank} combinations. Fix other cells, or more.",
            code="not_identified",
        )


def _signed(matrices: Floats, pattern: Floats) -> Floats:
    """Make the free diagonal of B, or else of A, positive wherever the fixed cells allow it."""
    (a, b), free, pinned = matrices, np.isnan(pattern), np.nan_to_num(pattern) != 0
    for j in range(a.shape[-1]):
        if free[1, :, j].any() and not pinned[1, :, j].any():
            leading = j if free[1, j, j] else free[1, :, j].argmax()
            b[:, :, j] *= np.where(b[:, leading, j] < 0, -1, 1)[:, None]
            continue
        crossing = np.delete(pinned[1, j] | pinned[1, :, j], j)
        if free[0, j, j] and not pinned[0, j].any() and not crossing.any():
            signs = np.where(a[:, j, j] < 0, -1, 1)[:, None]
            for cells in (a[:, j], b[:, j], b[:, :, j]):
                cells *= signs
    return matrices
