"""Zellner's (1962) seemingly unrelated regressions under linear restrictions, iterated or not."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg

from schemas.errors import ModelError
from schemas.messages import Message
from services.models.core.estimation.inference import (
    Estimates,
    HypothesisTest,
    NotApplicableError,
    chi_square_test,
    wald_statistic,
)
from services.models.core.estimation.linear import column_norms
from services.models.core.numerics.arrays import Floats, Integers, Mask
from services.models.demand.restrictions import Equality, Restrictions
from services.models.demand.specs import SystemSpec
from services.models.demand.system import Gls, System

MOST_ROUNDS = 2_000
_TOLERANCE = 1e-9  # In standard errors
_ROUNDING = 1e-13
_SINGULAR = 1e-11
_VANISHED = 1e-12  # A sandwich variance this much smaller than the classical one is rounding.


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
        return np.inf if self.exact.any() else self.system.log_likelihood(self.coefficients)

    @cached_property
    def exact(self) -> Mask:
        """The equations that fit exactly, as only least squares allows."""
        return self.system.fits_exactly(self.coefficients)

    @cached_property
    def free_covariance(self) -> Floats:
        """J^-1 M J^-T in the basis of `gls`, with J = X'(W kron I)D and M the scores' variance."""
        if self.spec.covariance == "classical":
            return self._classical
        middle = self.gls.score_products(self.coefficients, self.weighting)
        return np.asarray(self._bread @ middle @ self._bread.T)

    @cached_property
    def _classical(self) -> Floats:
        middle = self.gls.normal(self.weighting @ self.sigma @ self.weighting)
        return np.asarray(self._bread @ middle @ self._bread.T)

    @cached_property
    def _bread(self) -> Floats:
        basis, jacobian = self.gls.basis, self.gls.normal(self.weighting)
        if self.feedback:
            jacobian += basis.T @ self.feedback(self) @ basis
        return self.system.solve(jacobian, np.eye(len(jacobian)))

    @cached_property
    def _free_factor(self) -> Floats:
        """F with FF' = `free_covariance`, without the directions in which that is only rounding."""
        if not np.isfinite(self.free_covariance).all():
            return np.full((len(self.free_covariance), 1), np.nan)
        scale = np.sqrt(np.maximum(np.diag(self._classical), 0))
        scale[scale == 0] = 1
        values, vectors = np.linalg.eigh(self.free_covariance / np.outer(scale, scale))
        real = values > _VANISHED
        return np.asarray(scale[:, None] * vectors[:, real] * np.sqrt(values[real]))

    def variances(self, slopes: Floats) -> Floats:
        """The variances of q functions, from their slopes (q, f) in the basis of `gls`.

        A sandwich gives no variance to what a single row or cluster decides, since the scores there
        sum to 0. Such a variance is unknown, and comes back as NaN.
        """
        variances: Floats = (slopes @ self.free_covariance * slopes).sum(axis=1)
        if self.spec.covariance == "classical":
            return variances
        classical = (slopes @ self._classical * slopes).sum(axis=1)
        return np.where(variances < _VANISHED * classical, np.nan, variances)

    def estimates(self, terms: Sequence[str], values: Floats, slopes: Floats) -> Estimates:
        """Coefficients with their joint covariance, from their slopes in the basis of `gls`."""
        factor = slopes @ self._free_factor
        factor[np.isnan(self.variances(slopes))] = np.nan
        df = int(self.df.min()) if self.spec.small_sample else None
        return Estimates.from_factor(terms, values, factor, df)

    @cached_property
    def slopes(self) -> Floats:
        """Those of all coefficients (p, f); NaN in an equation that fits exactly."""
        return np.where(self.exact[self.system.equation, None], np.nan, self.gls.basis)

    @cached_property
    def coefficient_variances(self) -> Floats:
        """Those of all coefficients."""
        return self.variances(self.slopes)

    def wald(self, equalities: Sequence[Equality], null: str) -> HypothesisTest:
        """The Wald test of as much of a hypothesis as the fit does not impose.

        With the hypothesis's slopes R B = T'Q', the statistic is g'(Q'VQ)^-1 g for g = T'^-1 (Rb -
        r). Unlike R B V B'R', the matrix Q'VQ stays well conditioned under collinear regressors.
        """
        tested, clusters = self.imposed.beyond(equalities), self.system.clusters
        df = len(tested.equalities)
        if not df:
            raise NotApplicableError(Message("there is nothing to test"))
        if clusters is not None and df >= len(clusters):
            raise NotApplicableError(
                Message("{n} clusters cannot test {df} equalities", n=len(clusters), df=df)
            )
        if tested.matrix[:, self.exact[self.system.equation]].any():
            raise NotApplicableError(Message("an equation fits exactly"))
        q, triangle = np.linalg.qr((tested.matrix @ self.gls.basis).T)
        covariance = q.T @ self.free_covariance @ q
        if self._has_vanished(covariance, q):
            raise NotApplicableError(Message("a single row or cluster decides a part of it"))
        gaps = tested.matrix @ self.coefficients - tested.values
        gaps = linalg.solve_triangular(triangle, gaps, trans="T")
        return chi_square_test(wald_statistic(gaps, covariance), df, null)

    def _has_vanished(self, covariance: Floats, axes: Floats) -> bool:
        """Whether, along some of these axes, the sandwich is only rounding."""
        if self.spec.covariance == "classical" or not np.isfinite(covariance).all():
            return False
        scale = np.sqrt(np.diag(axes.T @ self._classical @ axes))
        return bool(np.linalg.eigvalsh(covariance / np.outer(scale, scale))[0] < _VANISHED)

    def likelihood_ratio(self, wider: "Fit", null: str) -> HypothesisTest:
        """The test of this fit against one that nests it."""
        df = wider.gls.basis.shape[1] - self.gls.basis.shape[1]
        return chi_square_test(2 * (wider.log_likelihood - self.log_likelihood), df, null)


def fit_system(system: System, imposed: Restrictions, spec: SystemSpec, method: str = "sur") -> Fit:
    """Restricted least squares, then GLS with W = S^-1 from the last round's residuals."""
    df = _residual_df(system, imposed)
    gls = Gls(system, imposed.subspace.basis)
    offset, weighting = imposed.subspace.offset, np.eye(system.n_equations)
    coefficients = offset + gls.basis @ gls.step(system.reduced_residuals(offset), weighting)[0]
    if method != "ols" and (exact := system.fits_exactly(coefficients)).any():
        raise system.singular(exact)
    # The rounds update the residuals, since computing them afresh would add rounding each time.
    residuals = system.reduced_residuals(coefficients)
    divisor = df if spec.small_sample else system.n_obs
    sigma = _covariance(residuals, divisor)
    iterations, converged = 0, method == "ols"
    while not converged and iterations < MOST_ROUNDS:
        sigma = _covariance(residuals, divisor)
        weighting = invert(sigma if method == "sur" else np.diag(np.diag(sigma)), system)
        step, length = gls.step(residuals, weighting)
        coefficients, residuals = coefficients + gls.basis @ step, residuals - gls.explained(step)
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
    return _covariance(system.reduced_residuals(coefficients), system.n_obs if df is None else df)


def _covariance(residuals: Floats, divisor: Integers | int) -> Floats:
    scaled = residuals / np.sqrt(divisor)
    return np.asarray(scaled.T @ scaled)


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
