"""The share equations of Deaton and Muellbauer (1980) and Banks, Blundell and Lewbel (1997).

    w_i = a_i + sum_k t_ik x_k + sum_j g_ij ln p_j + b_i u + l_i u^2/B,  u = ln budget - ln P
    ln P = alpha0 + sum_j A_j ln p_j + 1/2 sum_jk g_jk ln p_j ln p_k,    A_j = a_j + sum_k t_jk x_k
    ln B = sum_j b_j ln p_j

Coefficients come as (..., n, terms), with the terms in the order g, a, b, l, t.
"""

from dataclasses import dataclass

import numpy as np

from services.models.core.numerics.arrays import Floats


@dataclass(frozen=True)
class Parameters:
    """Coefficients split by their role. Any leading axes are kept."""

    g: Floats  # (..., n, n)
    a: Floats  # (..., n)
    b: Floats  # (..., n)
    curvature: Floats  # (..., n): l, which is 0 unless the system is quadratic
    t: Floats  # (..., n, k)

    @classmethod
    def of(cls, coefficients: Floats, *, quadratic: bool) -> "Parameters":
        """Split the coefficients of all n goods."""
        n = coefficients.shape[-2]
        g, a, b = coefficients[..., :n], coefficients[..., n], coefficients[..., n + 1]
        curvature = coefficients[..., n + 2] if quadratic else np.zeros_like(b)
        return cls(g, a, b, curvature, coefficients[..., n + 2 + quadratic :])


@dataclass(frozen=True)
class Situations:
    """What N consumers face."""

    log_prices: Floats  # (N, n)
    log_budget: Floats  # (N,), less alpha0
    shifters: Floats  # (N, k)

    def take(self, rows: slice) -> "Situations":
        """Those of some consumers."""
        return Situations(self.log_prices[rows], self.log_budget[rows], self.shifters[rows])

    def deflate(self, p: Parameters) -> tuple[Floats, Floats]:
        """Real spending u and 1/B, each (..., N)."""
        prices = self.log_prices.T
        weights = p.a[..., None] + p.t @ self.shifters.T + p.g @ prices / 2
        return self.log_budget - (weights * prices).sum(axis=-2), np.exp(-p.b @ prices)


def linear_elasticities(coefficients: Floats, shares: Floats) -> tuple[Floats, Floats]:
    """e_i = 1 + b_i/w_i and e_ij = -[i = j] + (g_ij - b_i w_j)/w_i (Chalfant 1987)."""
    p = Parameters.of(coefficients, quadratic=False)
    return _elasticities(p.b, p.g - p.b[..., None] * shares, shares)


def translog_elasticities(
    coefficients: Floats, shares: Floats, point: Situations, *, quadratic: bool
) -> tuple[Floats, Floats]:
    """The exact elasticities in one situation, from the derivatives of the shares.

    dw_i/d ln budget = m_i = b_i + 2 l_i u/B
    dw_i/d ln p_j = g_ij - m_i (A_j + sum_k (g_jk + g_kj)/2 ln p_k) - l_i b_j u^2/B
    """
    p = Parameters.of(coefficients, quadratic=quadratic)
    u, over_b = point.deflate(p)
    by_budget = p.b + 2 * p.curvature * u * over_b
    symmetric = (p.g + p.g.swapaxes(-1, -2)) / 2
    index_slopes = p.a + p.t @ point.shifters[0] + symmetric @ point.log_prices[0]
    through_b = _outer(p.curvature * u**2 * over_b, p.b)
    return _elasticities(by_budget, p.g - _outer(by_budget, index_slopes) - through_b, shares)


def _elasticities(by_budget: Floats, by_price: Floats, shares: Floats) -> tuple[Floats, Floats]:
    return 1 + by_budget / shares, by_price / shares[:, None] - np.eye(len(shares))


def _outer(left: Floats, right: Floats) -> Floats:
    return left[..., :, None] * right[..., None, :]
