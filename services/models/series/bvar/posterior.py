"""The conjugate normal-inverse-Wishart posterior of a VAR, Y = X B + E.

    Sigma ~ IW(diag psi, K + 2),   vec B ~ N(vec b, Sigma kron Omega)

The prior enters as the rows Omega^-1/2 [I, b] beneath [X, Y], so one QR gives the posterior, and
the marginal likelihood of Giannone, Lenza and Primiceri (2015, appendix A).
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, optimize, special

from services.models.core.numerics.arrays import Floats

TIGHTNESS_RANGE = (0.01, 5.0)
_CONSTANT_VARIANCE = 1e7


@dataclass(frozen=True)
class Posterior:
    """B is normal round `mean`, with covariance Sigma kron root root'; Sigma ~ IW(scale, df)."""

    mean: Floats  # (1 + Kp, K)
    root: Floats
    scale: Floats
    df: int
    log_marginal_likelihood: float

    @property
    def covariance(self) -> Floats:
        """The posterior mean of Sigma."""
        return self.scale / (self.df - len(self.scale) - 1)

    def paths(self, recent: Floats, steps: int, count: int, rng: np.random.Generator) -> Floats:
        """Future paths (count, steps, K), each with its own draw of Sigma, B and the shocks."""
        k = len(self.scale)
        bartlett = np.tril(rng.normal(size=(count, k, k)), -1)
        bartlett[:, range(k), range(k)] = np.sqrt(rng.chisquare(self.df - np.arange(k), (count, k)))
        factors = np.linalg.solve(bartlett, np.linalg.cholesky(self.scale).T)  # Sigma = F'F.
        slopes = self.mean + self.root @ rng.normal(size=(count, *self.mean.shape)) @ factors
        return iterate(slopes, recent, rng.normal(size=(count, steps, k)) @ factors)


def iterate(slopes: Floats, recent: Floats, shocks: Floats) -> Floats:
    """The paths (B, steps, K) that follow the last p rows, for coefficients (B, 1 + Kp, K)."""
    count, steps, k = shocks.shape
    lags, paths = np.tile(recent[::-1].ravel(), (count, 1)), shocks + slopes[:, :1]
    for step in range(steps):
        paths[:, step] += (lags[:, None] @ slopes[:, 1:])[:, 0]
        lags = np.hstack([paths[:, step], lags[:, :-k]])
    return paths


class MinnesotaVar:
    """Data and prior, but for its tightness. X has the constant and then all variables by lag."""

    def __init__(self, x: Floats, y: Floats, psi: Floats, own_means: Floats, decay: float) -> None:
        self.n_obs, k = y.shape
        self._triangle, self._psi = np.asarray(np.linalg.qr(np.hstack([x, y]), mode="r")), psi
        lags = np.arange(1.0, (x.shape[1] - 1) // k + 1)
        self._variances = 1 / np.outer(lags**decay, psi).ravel()
        self._prior = np.hstack([np.eye(x.shape[1]), np.eye(x.shape[1], k, -1) * own_means])

    def posterior(self, tightness: float) -> Posterior:
        """At one value of the tightness."""
        n, k, m = self.n_obs, len(self._psi), len(self._prior)
        omega = np.concatenate([[_CONSTANT_VARIANCE], tightness**2 * self._variances])
        stacked = np.vstack([self._triangle, self._prior / np.sqrt(omega)[:, None]])
        triangle = np.asarray(np.linalg.qr(stacked, mode="r"))
        root = linalg.solve_triangular(triangle[:m, :m], np.eye(m))
        scale = np.diag(self._psi) + triangle[m:, m:].T @ triangle[m:, m:]
        prior_df, df = k + 2, n + k + 2
        log_det = np.log(omega).sum() + 2 * np.log(abs(triangle.diagonal()[:m])).sum()
        value = special.multigammaln(df / 2, k) - special.multigammaln(prior_df / 2, k)
        value -= n * k / 2 * np.log(np.pi) + k / 2 * log_det
        value += (prior_df * np.log(self._psi).sum() - df * np.linalg.slogdet(scale)[1]) / 2
        return Posterior(root @ triangle[:m, m:], root, scale, df, float(value))

    def best_tightness(self) -> float:
        """The maximum of the marginal likelihood, bracketed on a grid."""

        def loss(tightness: float) -> float:
            return -self.posterior(tightness).log_marginal_likelihood

        grid = np.geomspace(*TIGHTNESS_RANGE, 13)
        best = int(np.argmin([loss(float(value)) for value in grid]))
        bracket = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
        found = optimize.minimize_scalar(loss, bounds=bracket, options={"xatol": 1e-7})
        return min(float(grid[best]), float(found.x), key=loss)
