"""Maximum likelihood of alpha and beta, when each of their columns lies in a space of its own.

The scale of a relation is left free during the search. Fixing a cell at 1 would put a wall where
the true cell passes through 0, and the search would run along it to infinity.
"""

from dataclasses import dataclass, replace

import numpy as np

from schemas.errors import ModelError
from services.models.core.numerics.arrays import Floats, Integers, Mask
from services.models.series import scoring
from services.models.series.vecm.johansen import Moments

_STARTS = 40


@dataclass(frozen=True)
class Spaces:
    """Each column of a matrix as a combination of its own basis vectors."""

    basis: Floats
    """All of them side by side."""
    owner: Integers
    """The column that each belongs to."""
    rank: int

    @classmethod
    def of(cls, bases: list[Floats], metric: Floats) -> "Spaces":
        """Bases made orthonormal under a metric, which keeps the information well conditioned."""
        even = [np.linalg.solve(np.linalg.qr(metric @ b)[1].T, b.T).T for b in bases]
        owner = np.repeat(np.arange(len(bases)), [b.shape[1] for b in bases])
        return cls(np.hstack([np.empty((len(metric), 0)), *even]), owner, len(bases))

    def matrix(self, weights: Floats) -> Floats:
        """The matrices (..., rows, r) that some weights stand for."""
        members = self.owner[:, None] == np.arange(self.rank)
        return np.asarray(self.basis @ (weights[..., None] * members))

    def nearest(self, matrices: Floats, metric: Floats) -> Floats:
        """The weights of the nearest columns, under the metric that the bases were made for."""
        return np.asarray(((metric @ self.basis) * (metric @ matrices)[..., self.owner]).sum(-2))

    def information(self, rows: Floats, columns: Floats) -> Floats:
        """The Kronecker product of forms on the columns and the rows, within the spaces."""
        across = columns[..., self.owner, :][..., self.owner]
        return self.basis.T @ rows @ self.basis * across


@dataclass(frozen=True)
class Likelihoods:
    """-ln|E'E|/2 for moments with an axis of members. A point weights beta, then alpha."""

    moments: Moments
    beta: Spaces
    alpha: Spaces

    def matrices(self, points: Floats) -> tuple[Floats, Floats]:
        """Alpha and beta."""
        split = len(self.beta.owner)
        return self.alpha.matrix(points[..., split:]), self.beta.matrix(points[..., :split])

    def value(self, points: Floats, which: Integers) -> Floats:
        """The likelihood per observation, up to a constant."""
        alpha, beta = self.matrices(points)
        return np.asarray(-np.linalg.slogdet(self._of(which).squares(alpha @ beta.mT))[1] / 2)

    def slope(self, points: Floats, which: Integers) -> tuple[Floats, Floats]:
        """A weight changes alpha beta' by a b', which gives both in closed form."""
        (alpha, beta), moments = self.matrices(points), self._of(which)
        each = np.ones((len(points), 1, 1))
        a = np.dstack([alpha[..., self.beta.owner], each * self.alpha.basis])
        b = moments.r11 @ np.dstack([each * self.beta.basis, beta[..., self.alpha.owner]])
        weighted = np.linalg.solve(moments.squares(alpha @ beta.mT), a)
        gap = moments.r10 - moments.r11 @ beta @ alpha.mT
        return (gap @ weighted * b).sum(axis=-2), (a.mT @ weighted) * (b.mT @ b)

    def _of(self, which: Integers) -> Moments:
        shared = self.moments.r11.ndim == 2
        return self.moments if shared else Moments(*(r[which] for r in vars(self.moments).values()))


@dataclass(frozen=True)
class Restricted:
    """The highest point found."""

    model: Likelihoods
    point: Floats
    n_free: int
    """The rank of the Jacobian of alpha beta' in the weights."""
    converged: bool

    def refit(self, moments: Moments) -> tuple[Floats, Mask]:
        """Alpha beta' of each draw, searched from here, and whether that search converged."""
        starts = np.tile(self.point, (len(moments.r11), 1))
        points, _, converged = scoring.ascend(replace(self.model, moments=moments), starts)
        alpha, beta = self.model.matrices(points)
        return alpha @ beta.mT, converged


def fit(moments: Moments, beta_bases: list[Floats], alpha_bases: list[Floats]) -> Restricted:
    """Climb from the nearest fit to the unrestricted relations, and from other points."""
    metric = moments.whitening
    model = Likelihoods(moments, Spaces.of(beta_bases, moments.r11), Spaces.of(alpha_bases, metric))
    # These only explore the likelihood, so they do not depend on the job's seed.
    rng, rank = np.random.default_rng(0), len(beta_bases)
    generic = rng.normal(size=(1, len(model.beta.owner) + len(model.alpha.owner)))
    alpha, beta = model.matrices(generic[0])
    if min(np.linalg.matrix_rank(m, 1e-8) for m in (metric @ alpha, moments.r11 @ beta)) < rank:
        detail = f"The restrictions leave no room for {rank} distinct relations. Drop some."
        raise ModelError(detail, code="invalid_restrictions")
    weights = _beta_starts(model, rng)
    alphas = np.linalg.pinv(moments.r11 @ model.beta.matrix(weights)) @ moments.r10
    starts = np.hstack([weights, model.alpha.nearest(alphas.mT, metric)])
    points, values, converged = scoring.ascend(model, starts, 2_000)
    best = scoring.best_of(values, converged)
    n_free = scoring.rank_of(model.slope(generic, np.array([0]))[1][0])
    return Restricted(model, points[best], n_free, bool(converged[best]))


def _beta_starts(model: Likelihoods, rng: np.random.Generator) -> Floats:
    spaces, r11 = model.beta, model.moments.r11
    unrestricted = model.moments.canonical()[1][:, : spaces.rank]
    overlap = (r11 @ spaces.basis).T @ r11 @ unrestricted
    closest = [
        np.linalg.svd(overlap[spaces.owner == relation])[0][:, 0] for relation in range(spaces.rank)
    ]
    mixed = unrestricted @ rng.normal(size=(_STARTS // 2, spaces.rank, spaces.rank))
    near = np.vstack([np.concatenate(closest), spaces.nearest(mixed, r11)])
    # Relations with the same space would start as one, were they not nudged apart.
    near += 1e-3 * rng.normal(size=near.shape)
    return np.vstack([near, rng.normal(size=(_STARTS // 2, len(spaces.owner)))])
