"""Recursions of a covariance matrix, on errors (K, n) of unit variance.

Each gives H_1..H_(n+1) as (K, K, n + 1), with a function that turns the likelihood's derivatives by
H_1..H_n into those by the parameters. That runs the recursion backwards once, so a gradient costs
about two likelihoods however many parameters there are.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence

import numpy as np

from services.models.core.numerics.arrays import Floats, Mask
from services.models.volatility.kernels import recur
from services.models.volatility.multivariate.kernels import recur_backwards, recur_jointly

Path = tuple[Floats, Callable[[Floats], Floats]]


class Structure(ABC):
    """A model of H_t."""

    errors: Floats
    bounds: list[tuple[float, float]]

    @abstractmethod
    def path(self, point: Floats) -> Path:
        """The covariances, and the way back from them."""

    @abstractmethod
    def forecast(self, point: Floats, steps: int) -> Floats:
        """The expected H (K, K, steps) after the sample."""


class Spilling(Structure):
    """A model with matrices A and B, whose cells off the diagonal are free or 0."""

    def __init__(self, errors: Floats, *, full: bool) -> None:
        self.errors, self.k = errors, len(errors)
        self.cells: Mask = np.eye(self.k, dtype=bool) | full
        self.sample = errors @ errors.T / errors.shape[1]

    @abstractmethod
    def labels(self, names: Sequence[str]) -> list[tuple[str, str]]:
        """Each parameter's equation and term."""

    @abstractmethod
    def units(self, scale: Floats) -> Floats:
        """The factors that turn the parameters into those of errors with this spread."""

    @abstractmethod
    def spectral_radius(self, point: Floats) -> float:
        """Below 1 if the covariance reverts to a mean."""

    def pack(self, constant: Floats, a: Floats, b: Floats) -> Floats:
        """The point with these parts."""
        return np.concatenate([a[self.cells], b[self.cells], constant])

    def unpack(self, point: Floats) -> tuple[Floats, Floats, Floats]:
        """The constant part, A and B. A row of A or B receives, and a column sends."""
        matrices, count = np.zeros((2, self.k, self.k)), 2 * self.cells.sum()
        matrices[:, self.cells] = point[:count].reshape(2, -1)
        return point[count:], matrices[0], matrices[1]

    def _dynamic_labels(self, names: Sequence[str]) -> list[tuple[str, str]]:
        pairs = np.argwhere(self.cells)
        return [(names[i], f"{kind}:{names[j]}") for kind in ("alpha", "beta") for i, j in pairs]


class ConstantCorrelation(Spilling):
    """h_t = omega + A e_(t-1)^2 + B h_(t-1), of Bollerslev (1990) and Jeantheau (1998).

    The constant part of a point is omega, and then the correlations.
    """

    def __init__(self, errors: Floats, *, full: bool) -> None:
        super().__init__(errors, full=full)
        self.pairs = np.triu_indices(self.k, 1)
        own = np.eye(self.k, dtype=bool)[self.cells]
        self.bounds = [(0.0, np.inf)] * len(own) + [(0.0, 1 if cell else np.inf) for cell in own]
        self.bounds += [(1e-10, np.inf)] * self.k + [(-1, 1)] * len(self.pairs[0])

    def path(self, point: Floats) -> Path:
        """H_t = D_t R D_t, from h_1 = diag S."""
        (constant, a, b), squares = self.unpack(point), self.errors**2
        h = np.column_stack([np.diag(self.sample), constant[: self.k, None] + a @ squares])
        recur_jointly(h, b)
        products = _outer(np.sqrt(h))
        covariances = self._correlation(constant)[:, :, None] * products

        def pull_back(slopes: Floats) -> Floats:
            by_h = recur_backwards((slopes * covariances[..., :-1]).sum(axis=1) / h[:, :-1], b)
            by_rho = 2 * np.vecdot(slopes, products[..., :-1])[self.pairs]
            by_constant = np.concatenate([by_h.sum(axis=1), by_rho])
            return self.pack(by_constant, by_h @ squares[:, :-1].T, by_h @ h[:, :-2].T)

        return covariances, pull_back

    def forecast(self, point: Floats, steps: int) -> Floats:
        """The covariances are those of the expected variances."""
        constant, a, b = self.unpack(point)
        h = _onwards(np.diag(self.path(point)[0][..., -1]), constant[: self.k], a + b, steps)
        return self._correlation(constant)[:, :, None] * _outer(np.sqrt(h))

    def labels(self, names: Sequence[str]) -> list[tuple[str, str]]:
        """As results name them."""
        rho = [f"rho:{names[i]}:{names[j]}" for i, j in np.transpose(self.pairs)]
        constant = [(name, "omega") for name in names] + [("correlation", term) for term in rho]
        return self._dynamic_labels(names) + constant

    def units(self, scale: Floats) -> Floats:
        """Effects are between variances."""
        ratios = np.outer(scale, 1 / scale) ** 2
        return self.pack(np.concatenate([scale**2, np.ones(len(self.pairs[0]))]), ratios, ratios)

    def spectral_radius(self, point: Floats) -> float:
        """That of A + B."""
        _, a, b = self.unpack(point)
        return float(abs(np.linalg.eigvals(a + b)).max())

    def _correlation(self, constant: Floats) -> Floats:
        upper = np.zeros((self.k, self.k))
        upper[self.pairs] = constant[self.k :]
        return upper + upper.T + np.eye(self.k)


class Bekk(Spilling):
    """H_t = CC' + A e e' A' + B H B', lagged: Engle and Kroner (1995), with A and B transposed.

    The constant part of a point is the lower triangle of C.
    """

    def __init__(self, errors: Floats, *, full: bool) -> None:
        super().__init__(errors, full=full)
        self.lower = np.tril_indices(self.k)
        self.bounds = [(-np.inf, np.inf)] * (2 * self.cells.sum() + len(self.lower[0]))

    def path(self, point: Floats) -> Path:
        """From H_1 = S."""
        (constant, a, b), k = self.unpack(point), self.k
        c, news, transition = self._factor(constant), a @ self.errors, _squared(b)
        covariances = np.empty((k, k, 1 + news.shape[1]))
        np.multiply(news[:, None], news, out=covariances[..., 1:])
        covariances += (c @ c.T)[:, :, None]
        covariances[..., 0] = self.sample
        flat = covariances.reshape(k * k, -1)
        recur_jointly(flat, transition)

        def pull_back(slopes: Floats) -> Floats:
            totals = recur_backwards(slopes.reshape(k * k, -1), transition)
            by_c = totals.sum(axis=1).reshape(k, k) @ c
            by_news = np.einsum("ijt,jt->it", totals.reshape(k, k, -1), news[:, :-1])
            by_a = by_news @ self.errors[:, :-1].T
            by_b = np.einsum("ijkl,jk->il", (totals @ flat[:, :-2].T).reshape(k, k, k, k), b)
            return 2 * self.pack(by_c[self.lower], by_a, by_b)

        return covariances, pull_back

    def forecast(self, point: Floats, steps: int) -> Floats:
        """A future e e' is expected to be H."""
        (constant, a, b), first = self.unpack(point), self.path(point)[0][..., -1]
        c, transition = self._factor(constant), _squared(a) + _squared(b)
        flat = _onwards(first.ravel(), (c @ c.T).ravel(), transition, steps)
        return flat.reshape(self.k, self.k, steps)

    def labels(self, names: Sequence[str]) -> list[tuple[str, str]]:
        """As results name them."""
        constant = [(names[i], f"c:{names[j]}") for i, j in np.transpose(self.lower)]
        return self._dynamic_labels(names) + constant

    def units(self, scale: Floats) -> Floats:
        """Effects are between errors."""
        ratios = np.outer(scale, 1 / scale)
        return self.pack(scale[self.lower[0]], ratios, ratios)

    def signs(self, point: Floats) -> Floats:
        """The factors that make the diagonal of C and the first cells of A and B positive."""
        constant, a, b = self.unpack(point)
        columns = np.diag(self._factor(constant))[self.lower[1]]
        leading = self.pack(columns, np.full_like(a, a[0, 0]), np.full_like(b, b[0, 0]))
        return np.where(leading < 0, -1.0, 1.0)

    def spectral_radius(self, point: Floats) -> float:
        """That of A kron A + B kron B."""
        _, a, b = self.unpack(point)
        return float(abs(np.linalg.eigvals(_squared(a) + _squared(b))).max())

    def _factor(self, constant: Floats) -> Floats:
        c = np.zeros((self.k, self.k))
        c[self.lower] = constant
        return c


class DynamicCorrelation(Structure):
    """Q_t = (1 - a - b) Qbar + a z z' + b Q, lagged and scaled to a unit diagonal (Engle 2002)."""

    def __init__(self, standardized: Floats) -> None:
        self.errors, self.bounds = standardized, [(0, 1), (0, 1)]
        products = _outer(standardized)
        self._mean = products.mean(axis=2, keepdims=True)
        self._news = np.dstack([np.zeros_like(self._mean), products - self._mean])

    def path(self, point: Floats) -> Path:
        """Q_t is Qbar plus a times the discounted news, from Q_1 = Qbar."""
        a, b = point
        news = _discounted(self._news, b)
        q = self._mean + a * news
        diagonal = np.einsum("iit->it", q)
        shrink = _outer(1 / np.sqrt(diagonal))
        correlations = q * shrink

        def pull_back(slopes: Floats) -> Floats:
            by_q = slopes * shrink[..., :-1]
            through_scale = (slopes * correlations[..., :-1]).sum(axis=1) / diagonal[:, :-1]
            by_q[np.diag_indices(len(q))] -= through_scale
            by_b = (by_q[..., 1:] * _discounted(news, b)[..., :-2]).sum()
            return np.array([(by_q * news[..., :-1]).sum(), a * by_b])

        return correlations, pull_back

    def forecast(self, point: Floats, steps: int) -> Floats:
        """The usual approximation, in which Q reverts to Qbar at the rate a + b."""
        a, b = point
        q = self._mean + a * _discounted(self._news, b)[..., -1:] * (a + b) ** np.arange(steps)
        return correlations_of(q)


def correlations_of(covariances: Floats) -> Floats:
    """Matrices (K, K, n) scaled to a unit diagonal."""
    return covariances / _outer(np.sqrt(np.einsum("iit->it", covariances)))


def with_variances(correlations: Floats, variances: Floats) -> Floats:
    """Correlations (K, K, n) scaled to the diagonal (K, n)."""
    return correlations * _outer(np.sqrt(variances))


def _outer(rows: Floats) -> Floats:
    return rows[:, None] * rows


def _squared(matrix: Floats) -> Floats:
    """M kron M, which turns a flat H into M H M'."""
    return np.asarray(matrix[:, None, :, None] * matrix[:, None]).reshape(matrix.size, -1)


def _discounted(matrices: Floats, rate: float) -> Floats:
    sums = matrices.copy()
    recur(sums.reshape(-1, sums.shape[-1]), np.array([rate]))
    return sums


def _onwards(first: Floats, constant: Floats, transition: Floats, steps: int) -> Floats:
    states = np.tile(constant[:, None], steps)
    states[:, :1] = first[:, None]
    recur_jointly(states, transition)
    return states
