"""Zellner's (1962) seemingly unrelated regressions under linear restrictions, iterated or not."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from schemas.errors import ModelError
from services.models.core.estimation.inference import (
    HypothesisTest,
    NotApplicableError,
    chi_square_test,
    wald_statistic,
)
from services.models.core.estimation.linear import column_norms
from services.models.core.numerics.arrays import Floats, Integers
from services.models.demand.restrictions import Equality, Restrictions
from services.models.demand.specs import SystemSpec
from services.models.demand.system import Gls, System

MOST_ROUNDS = 2_000
_TOLERANCE = 1e-9  # In standard errors
_ROUNDING = 1e-13
_SINGULAR = 1e-11


@dataclass(frozen=True, kw_only=True)
class Fit:
    """A fitted system."""

    gls: Gls
    spec: SystemSpec
    imposed: Restrictions
    coefficients: Floats
    df: Integers
    """N - K_i for each equation."""
    sigma: Floats
    """The S behind the errors."""
    weighting: Floats
    iterations: int
    converged: bool
    feedback: Callable[["Fit"], Floats] | None = None
    """Gives X'(W kron I)(D - X), where the regressors themselves depend on the coefficients."""

    @property
    def system(self) -> System:
        """What was fitted."""
        return self.gls.system

    @property
    def log_likelihood(self) -> float:
        """The Gaussian log likelihood, with the covariance concentrated out."""
        return self.system.log_likelihood(self.coefficients)

    @cached_property
    def free_covariance(self) -> Floats:
        """J^-1 M J^-T in the basis of `gls`, with J = X'(W kron I)D and M the scores' variance."""
        basis, jacobian = self.gls.basis, self.gls.normal(self.weighting)
        if self.feedback:
            jacobian += basis.T @ self.feedback(self) @ basis
        if self.spec.covariance == "classical":
            middle = self.gls.normal(self.weighting @ self.sigma @ self.weighting)
        else:
            middle = basis.T @ self.system.score_products(self.coefficients, self.weighting) @ basis
        bread = self.system.solve(jacobian, np.eye(len(jacobian)))
        return np.asarray(bread @ middle @ bread.T)

    @cached_property
    def covariance(self) -> Floats:
        """The covariance of all coefficients."""
        return self.gls.basis @ self.free_covariance @ self.gls.basis.T

    def wald(self, equalities: Sequence[Equality], null: str) -> HypothesisTest:
        """The Wald test of as much of a hypothesis as the fit does not impose."""
        tested, clusters = self.imposed.beyond(equalities), self.system.clusters
        df = len(tested.equalities)
        if clusters is not None and df >= len(clusters):
            raise NotApplicableError(f"{len(clusters)} clusters cannot test {df} equalities")
        gaps = tested.matrix @ self.coefficients - tested.values
        statistic = wald_statistic(gaps, tested.matrix @ self.covariance @ tested.matrix.T)
        return chi_square_test(statistic, df, null)

    def likelihood_ratio(self, wider: "Fit", null: str) -> HypothesisTest:
        """The test of this fit against one that nests it."""
        df = wider.gls.basis.shape[1] - self.gls.basis.shape[1]
        return chi_square_test(2 * (wider.log_likelihood - self.log_likelihood), df, null)


def fit_system(system: System, imposed: Restrictions, spec: SystemSpec, method: str = "sur") -> Fit:
    """Restricted least squares, then GLS with W = S^-1 from the last round's residuals."""
    df = _residual_df(system, imposed)
    gls = Gls(system, imposed.subspace.basis)
    coefficients, weighting = imposed.subspace.offset, np.eye(system.n_equations)
    coefficients = coefficients + gls.basis @ gls.step(coefficients, weighting)[0]
    sigma = residual_covariance(system, coefficients, df if spec.small_sample else None)
    iterations, converged = 0, method == "ols"
    while not converged and iterations < MOST_ROUNDS:
        sigma = residual_covariance(system, coefficients, df if spec.small_sample else None)
        weighting = invert(sigma if method == "sur" else np.diag(np.diag(sigma)), system)
        step, length = gls.step(coefficients, weighting)
        coefficients = coefficients + gls.basis @ step
        iterations += 1
        converged = not spec.iterate or length <= tolerance(system, weighting)
    return Fit(
        gls=gls,
        spec=spec,
        imposed=imposed,
        coefficients=coefficients,
        df=df,
        sigma=sigma,
        weighting=weighting,
        iterations=iterations,
        converged=converged,
    )


def residual_covariance(system: System, coefficients: Floats, df: Integers | None = None) -> Floats:
    """S = U'U/N, or with S_ij over sqrt(df_i df_j)."""
    reduced = system.reduced_residuals(coefficients) / np.sqrt(system.n_obs if df is None else df)
    return np.asarray(reduced.T @ reduced)


def tolerance(system: System, weighting: Floats) -> float:
    """The step, in standard errors, that ends a search. A close fit has more rounding."""
    signal = column_norms(system.triangle[1]) @ np.sqrt(np.diag(weighting))
    return max(_TOLERANCE, _ROUNDING * float(signal))


def invert(sigma: Floats, system: System) -> Floats:
    """S^-1. Whether S is singular is judged without regard to the units of the equations."""
    scale = np.sqrt(np.diag(sigma))
    outcomes = column_norms(system.triangle[1]) / np.sqrt(system.n_obs)
    if np.isfinite(sigma).all() and outcomes.all() and (scale > _SINGULAR * outcomes).all():
        values, vectors = np.linalg.eigh(sigma / np.outer(scale, scale))
        if values[0] > _SINGULAR:
            return np.asarray((vectors / values) @ vectors.T / np.outer(scale, scale))
    raise system.singular()


def _residual_df(system: System, imposed: Restrictions) -> Integers:
    terms = imposed.free_terms(system.equation, system.n_equations)
    if system.n_obs <= terms.max():
        raise ModelError(
            f"{system.n_obs} observations are too few for an equation with {terms.max()} free "
            "terms. Use more rows or fewer terms.",
            code="too_few_rows",
        )
    return system.n_obs - terms
