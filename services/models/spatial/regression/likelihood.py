"""The Gaussian likelihood of every spatial model, and its maximum.

Given lambda, phi and the ratio of the variances, the data are whitened and reduced to one triangle.
The slopes and sigma2 then have closed forms, and rho is a search along a line that no longer
touches the data (Anselin 1988; Elhorst 2014). Only those first three need a general optimizer.
"""

import itertools
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import linalg, optimize

from schemas.errors import ModelError
from services.models.core.estimation.linear import column_norms, least_squares, triangular_factor
from services.models.core.estimation.perfect_fit import is_rounding_noise
from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.derivatives import numerical_gradient
from services.models.core.numerics.grid_search import local_minima
from services.models.core.numerics.optimize import Problem, maximize
from services.models.spatial.regression.structure import (
    ENTITY_VARIANCE,
    VARIANCE,
    Effects,
    Fit,
    Structure,
    flat,
)
from services.models.spatial.weights import MARGIN, Weights

# Random effects are searched as asinh(sqrt(T sigma2_entity/sigma2)), which has no edge at 0.
_RATIO = "ratio"
_RATIO_STARTS = np.array([0.3, 1.2, 2.5, 4.5])
_LARGEST_RATIO = 20.0
_MOST_STARTS = 3


class Likelihood:
    """A model's data, reduced to what its likelihood needs."""

    def __init__(self, model: Structure) -> None:
        self.model = model
        self._is_random = model.effects.entity == "random"
        lagged = [model.lag.lag(model.y)] if model.lag else []
        columns = np.dstack([model.z, *lagged, model.y])
        self._width = columns.shape[2]
        within = Effects("fixed") if self._is_random else model.effects
        parts = [columns, model.error.lag(columns)] if model.error else [columns]
        self._within = triangular_factor(*(flat(within.demean(part)) for part in parts))
        self._means = np.hstack([part.mean(axis=1) for part in parts]) * np.sqrt(model.y.shape[1])
        self._require_errors(column_norms(flat(columns)))
        self._root = self._turn_regressors()
        self._between = triangular_factor(self._means)

    def _require_errors(self, norms: Floats) -> None:
        """Refuse an exact fit, whose likelihood has no maximum. Random effects count as fixed."""
        own = self._within[:, : self._width]
        fit = least_squares(own[:, :-1], own[:, -1], norms[:-1])
        # The effects are removed in one exact pass, so nothing is left over from an iteration.
        if is_rounding_noise(fit.ssr, norms[-1] + fit.terms_size, variation=0):
            raise ModelError(
                "The regressors and effects fit y exactly, so there is no error to model. Check "
                "that y varies and is not among the regressors.",
                code="perfect_fit",
            )

    def _turn_regressors(self) -> Floats:
        """Make the regressors orthonormal, and give the matrix that turns their slopes back.

        Nearly collinear ones would add fresh rounding to every evaluation, and stall the search.
        """
        k = len(self.model.names)
        rows = np.vstack([self._within, self._means]) if self._is_random else self._within
        root = np.linalg.inv(np.linalg.qr(rows[:, :k], mode="r"))
        for start in range(0, self._within.shape[1], self._width):
            for reduced in (self._within, self._means):
                reduced[:, start : start + k] = reduced[:, start : start + k] @ root
        return root

    def concentrate(self, searched: dict[str, float], rho: float | None = None) -> Fit:
        """The best slopes and variance, and unless it is given the best rho."""
        model, k = self.model, len(self.model.names)
        rows, log_determinant = self._whiten(searched)
        triangle = triangular_factor(rows)
        outcome, others = triangle[:, -1], {}
        if model.lag:
            rho = self._best_rho(model.lag, triangle[k:, k:]) if rho is None else rho
            others["rho"] = rho
            outcome = outcome - rho * triangle[:, k]
            log_determinant += model.dimensions[1] * model.spectrum(model.lag).log_determinant(rho)
        others |= {name: value for name, value in searched.items() if name != _RATIO}
        others[VARIANCE] = variance = float(outcome[k:] @ outcome[k:]) / model.n_obs
        if self._is_random:
            ratio = np.sinh(searched[_RATIO]) ** 2
            others[ENTITY_VARIANCE] = ratio * variance / model.y.shape[1] if ratio > 1e-7 else 0.0
        value = log_determinant - model.n_obs / 2 * (np.log(2 * np.pi * variance) + 1)
        slopes = linalg.solve_triangular(triangle[:k, :k], outcome[:k], check_finite=False)
        return Fit(model, self._root @ slopes, others, float(value))

    def _whiten(self, searched: dict[str, float]) -> tuple[Floats, float]:
        """Rows with the cross-products of the whitened [Z, Wy, y], and the log Jacobian."""
        model, log_determinant = self.model, 0.0
        rows = self._filtered(self._within, searched)
        if model.error:
            spectrum = model.spectrum(model.error)
            log_determinant = model.dimensions[1] * spectrum.log_determinant(searched["lambda"])
        if not self._is_random:
            return rows, log_determinant
        between, further = self._whiten_means(searched)
        return np.vstack([rows, between]), log_determinant + further

    def _filtered(self, columns: Floats, searched: dict[str, float]) -> Floats:
        """B times the columns, which under a spatial error have their spatial lags beside them."""
        own, lagged = columns[:, : self._width], columns[:, self._width :]
        return own - searched["lambda"] * lagged if self.model.error else own

    def _whiten_means(self, searched: dict[str, float]) -> tuple[Floats, float]:
        """The same for the entity means, whose covariance is c^2 (P'P)^-1 + (B'B)^-1.

        Their quadratic form is the least |B(m - a)|^2 + |Pa|^2/c^2 over the effects a, which takes
        one solve with the sparse P'P + c^2 B'B and no dense inverse.
        """
        error, c = self.model.error, np.sinh(searched[_RATIO])
        if error is None or self.model.spillover == "lambda":
            rows, spread = self._filtered(self._between, searched), np.hypot(1, c)
            return rows / spread, -len(self._means) * np.log(spread)
        lam, phi = searched["lambda"], searched.get("phi", 0.0)
        means = self._filtered(self._means, searched)
        weights = np.vander([-phi, -lam], 3, increasing=True).T @ [1, c**2]
        target = means - lam * (error.matrix.T @ means)
        shrunk, log_determinant = error.squares.solve(weights, target)
        lagged = error.lag(shrunk)
        rows = np.vstack([means - c**2 * (shrunk - lam * lagged), c * (shrunk - phi * lagged)])
        return rows, error.spectrum.log_determinant(phi) - log_determinant / 2

    def _best_rho(self, weights: Weights, corner: Floats) -> float:
        """The highest point of a grid, refined to a root of the score."""
        (lag, shared), (_, own) = corner
        spectrum, n_entities = self.model.spectrum(weights), self.model.dimensions[0]

        def score(rho: float) -> float:
            rest = shared - rho * lag
            return float(n_entities * lag * rest / (rest**2 + own**2) - spectrum.trace(rho))

        points, log_determinants = spectrum.grid
        ssr = (shared - points * lag) ** 2 + own**2
        best = int(np.argmax(log_determinants - n_entities / 2 * np.log(ssr)))
        left, right = points[max(best - 1, 0)], points[min(best + 1, len(points) - 1)]
        if not score(left) > 0 > score(right):
            return float(points[best])
        return float(optimize.brentq(score, left, right, xtol=1e-14 * spectrum.upper))


def fit_model(model: Structure, progress: Callable[[float], None] = lambda _: None) -> Fit:
    """Maximize the likelihood, from the best peaks of a grid."""
    likelihood, axes = Likelihood(model), _starting_grid(model)
    if not axes:
        return likelihood.concentrate({})
    is_ratio = np.array([name == _RATIO for name in axes])
    lower, upper = np.array([_bounds(model, name) for name in axes]).T
    units = np.where(is_ratio, 1, upper)  # The range of lambda depends on the scale of W.

    def fit_at(point: Floats, rho: float | None = None) -> Fit:
        return likelihood.concentrate(dict(zip(axes, (point * units).tolist(), strict=True)), rho)

    def evaluate(point: Floats) -> tuple[float, Floats]:
        """By the envelope theorem, rho may stay where it is while the gradient is taken."""
        fit = fit_at(point)
        held = partial(fit_at, rho=fit.others.get("rho"))
        return fit.log_likelihood, numerical_gradient(lambda x: held(x).log_likelihood, point)

    grid = np.array(list(itertools.product(*axes.values()))) / units
    losses = np.reshape([-fit_at(p).log_likelihood for p in grid], [*map(len, axes.values())])
    information = {"lambda": model.n_obs / 2, "phi": len(model.y) / 2, _RATIO: len(model.y)}
    rough = np.diag([float(information[name]) for name in axes])
    problem = Problem(evaluate, lower / units, upper / units, lambda _: rough)
    found = maximize(problem, list(grid[local_minima(losses, _MOST_STARTS)]), progress)
    return replace(fit_at(found.point), fault=found.fault)


def at_bounds(fit: Fit) -> list[str]:
    """The parameters that ended on the edge of their range."""
    edges = [ENTITY_VARIANCE] if fit.others.get(ENTITY_VARIANCE) == 0 else []
    for name in ("rho", "lambda", "phi"):
        if name in fit.others:
            lower, upper = np.multiply(_bounds(fit.structure, name), 1 - MARGIN)
            edges += [] if lower < fit.others[name] < upper else [name]
    return edges


def _bounds(model: Structure, name: str) -> tuple[float, float]:
    weights = model.lag if name == "rho" else model.error
    if name == _RATIO or weights is None:
        return -_LARGEST_RATIO, _LARGEST_RATIO
    return weights.spectrum.lower * (1 - MARGIN), weights.spectrum.upper * (1 - MARGIN)


def _starting_grid(model: Structure) -> dict[str, Floats]:
    """The values of each searched parameter. Under random effects a point costs more."""
    axes, is_random = {}, model.effects.entity == "random"
    if model.error:
        points = model.error.spectrum.grid[0]
        axes["lambda"] = points[26:87:12] if is_random else points[2::4]
        if model.spillover == "phi":
            axes["phi"] = points[30:71:20]
    return axes | ({_RATIO: _RATIO_STARTS} if is_random else {})
