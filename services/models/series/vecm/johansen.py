"""Johansen's (1995) reduced-rank regression, for one series or for many draws at once."""

from dataclasses import dataclass

import numpy as np

from services.models.core.numerics.arrays import Floats
from services.models.series.paths import lag_matrices
from services.models.series.system import System, lagged


@dataclass(frozen=True)
class Layout:
    """Which given regressors enter the relations, and which the equations."""

    p: int
    restricted: Floats
    """(n, 0 or 1), in every period of the sample."""
    free: Floats
    """(T, d)."""
    free_names: list[str]

    @classmethod
    def of(cls, system: System, restricted_terms: list[str]) -> "Layout":
        """Move the restricted term out of the regressors of the VAR in levels."""
        n, names = len(system.y), system.given_names
        columns = {"const": np.ones(n), "trend": np.arange(1.0, n + 1)}
        restricted = np.reshape([columns[term] for term in restricted_terms], (-1, n)).T
        free = [j for j, name in enumerate(names) if name not in restricted_terms]
        return cls(system.p, restricted, system.given[:, free], [names[j] for j in free])

    def levels(self, y: Floats) -> Floats:
        """What beta weights, in every period."""
        return _beside(y, self.restricted)

    def columns(self, y: Floats) -> tuple[Floats, Floats, Floats]:
        """Z2 (lagged differences and free terms), Z1 (lagged levels) and Z0 (differences)."""
        changes = np.diff(y, axis=-2)
        short_run = _beside(lagged(changes, self.p - 1), self.free)
        return short_run, self.levels(y)[..., self.p - 1 : -1, :], changes[..., self.p - 1 :, :]


@dataclass(frozen=True)
class Moments:
    """The blocks of the R in the QR of (Z2, Z1, Z0). They hold all that the likelihood needs."""

    r22: Floats
    r21: Floats
    r20: Floats
    r11: Floats
    r10: Floats
    r00: Floats

    @classmethod
    def of(cls, z2: Floats, z1: Floats, z0: Floats) -> "Moments":
        """Factor the columns."""
        r = np.asarray(np.linalg.qr(np.concatenate([z2, z1, z0], axis=-1), mode="r"))
        a, b = z2.shape[-1], z2.shape[-1] + z1.shape[-1]
        top, middle = r[..., :a, :], r[..., a:b, :]
        return cls(
            *(top[..., :a], top[..., a:b], top[..., b:]),
            *(middle[..., a:b], middle[..., b:], r[..., b:, b:]),
        )

    @property
    def whitening(self) -> Floats:
        """The matrix that makes the unrestricted residuals orthonormal."""
        return np.asarray(np.linalg.inv(self.r00), float).mT

    def canonical(self) -> tuple[Floats, Floats]:
        """The eigenvalues, falling, and their vectors as columns.

        They are squared canonical correlations, taken by SVD so that no moment matrix is inverted.
        """
        basis = np.linalg.qr(np.concatenate([self.r10, self.r00], axis=-2))[0]
        left, correlations, _ = np.linalg.svd(basis[..., : self.r11.shape[-1], :], False)
        return correlations**2, np.linalg.solve(self.r11, left)

    def adjustment(self, beta: Floats) -> Floats:
        """Alpha by least squares, given beta."""
        q, r = np.linalg.qr(self.r11 @ beta)
        return np.asarray(np.linalg.solve(r, q.mT @ self.r10)).mT

    def squares(self, pi: Floats) -> Floats:
        """E'E, given alpha beta'."""
        gap = self.r10 - self.r11 @ pi.mT
        return self.r00.mT @ self.r00 + gap.mT @ gap

    def short_run(self, pi: Floats) -> Floats:
        """The coefficients of Z2, given alpha beta'."""
        return np.asarray(np.linalg.solve(self.r22, self.r20 - self.r21 @ pi.mT))

    def eigenvalues_given(self, variable: int) -> Floats:
        """Those of the system conditional on one variable's change, whose row of alpha is 0."""
        z0 = np.vstack([self.r10, self.r00])
        z1 = np.vstack([self.r11, np.zeros((len(self.r00), len(self.r11)))])
        return Moments.of(z0[:, [variable]], z1, np.delete(z0, variable, axis=1)).canonical()[0]


def levels_form(pi: Floats, short_run: Floats, p: int) -> Floats:
    """A_1 = I + Pi + Gamma_1, A_j = Gamma_j - Gamma_(j-1), and A_p = -Gamma_(p-1)."""
    k = pi.shape[-2]
    first = -(np.eye(k) + pi[..., None, :, :k])
    gammas = lag_matrices(short_run[..., : k * (p - 1), :])
    return np.diff(np.concatenate([first, gammas, np.zeros_like(first)], axis=-3), axis=-3)


def _beside(series: Floats, common: Floats) -> Floats:
    repeated = np.broadcast_to(common, (*series.shape[:-2], *common.shape))
    return np.concatenate([series, repeated], axis=-1)
