"""Two-stage least squares, LIML and two-step GMM (Davidson and MacKinnon 2004)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg

from schemas.errors import ModelError
from schemas.messages import Message
from services.models.core.estimation.inference import Estimates, NotApplicableError
from services.models.core.estimation.linear import column_norms, inverse_root, least_squares
from services.models.core.numerics.arrays import Floats
from services.models.panel.iv.problem import IvProblem


@dataclass(frozen=True)
class IvFit:
    """The coefficients, and the kappa of a k-class estimator."""

    estimates: Estimates
    kappa: float | None


class IvEstimators:
    """The three estimators, all of which start from the projection of X on the instruments."""

    def __init__(self, problem: IvProblem) -> None:
        self._problem, self._x = problem, problem.pick(problem.regressors)
        self._projected = problem.inner(problem.basis, self._x)
        self._target = problem.inner(problem.basis, problem.y)
        lengths = column_norms(problem.reduced(self._x))
        self._fit = least_squares(self._projected, self._target, lengths)
        if not self._fit.kept.all():
            raise _not_identified()
        self.slopes = self._fit.coefficients
        """Those of 2SLS."""
        self.residual = problem.y - self._x @ self.slopes
        self.is_perfect = problem.vanishes(self.residual)

    def fit(self, method: str) -> IvFit:
        """The estimates by one method. All agree where the fit is exact."""
        problem = self._problem
        names = problem.names(problem.regressors)
        df = problem.errors.small_sample(len(names))[1]
        if self.is_perfect:
            return IvFit(Estimates.without_errors(names, self.slopes, df), None)
        kappa = {"2sls": 1.0, "gmm": None}[method] if method != "liml" else self._liml_kappa()
        values, factor = self._gmm() if kappa is None else self._k_class(kappa)
        return IvFit(Estimates.from_factor(names, values, factor, df), kappa)

    def criterion(self) -> float:
        """Hansen's J, the minimum of g'S^-1 g, with no small-sample factor in S."""
        problem, whiten = self._problem, self._whitening
        x = problem.inner(problem.excluded, problem.pick(problem.endogenous))
        fit = least_squares(whiten.T @ x, whiten.T @ problem.inner(problem.excluded, problem.y))
        return fit.ssr * problem.errors.small_sample(problem.n_moments)[0]

    def _k_class(self, kappa: float) -> tuple[Floats, Floats]:
        """Solve X'(I - kappa M_Z)(y - Xb) = 0, in the basis in which P_Z X is orthonormal."""
        problem, root = self._problem, self._fit.root
        unexplained = problem.residual(self._x, problem.basis)
        turned = unexplained @ root
        middle = np.eye(len(root)) - (kappa - 1) * problem.inner(turned, turned)
        if np.linalg.eigvalsh(middle).min() < 1e-10:
            raise _not_identified()
        root = root @ np.linalg.inv(np.linalg.cholesky(middle)).T
        shift = root @ problem.inner(unexplained @ root, self.residual)
        values = self.slopes - (kappa - 1) * shift
        projected, residuals = problem.rows(self._x - unexplained), self._residuals(values)
        return values, problem.errors.factor(root, projected, residuals, len(values))

    def _liml_kappa(self) -> float:
        """1/(1 - r^2), for the least canonical correlation r of [X, y] with Z, all net of W."""
        problem = self._problem
        if len(problem.instruments) == len(problem.endogenous):
            return 1.0
        joint = np.column_stack([problem.pick(problem.endogenous), self.residual])
        least = canonical_variates(problem, joint)[1][-1]
        if 1 - least**2 < 1e-12:
            raise ModelError(
                "The instruments explain y and every endogenous term exactly, so LIML does not "
                "exist. Use the method '2sls'.",
                code="not_identified",
            )
        return float(1 / (1 - least**2))

    def _gmm(self) -> tuple[Floats, Floats]:
        """Minimize g'S^-1 g, which sets k combinations K g of the moments to 0.

        The moments of W identify its own coefficients exactly, so only the block of S that belongs
        to the excluded instruments is inverted. Dummies that make S singular then do no harm.
        """
        problem, p = self._problem, len(self._problem.exogenous)
        try:
            whiten = self._whitening
        except NotApplicableError as reason:
            raise ModelError(
                f"GMM has no weights, because {reason}. Use fewer `instruments`, more clusters, or "
                "the method '2sls'.",
                code="singular_covariance",
            ) from None
        x = problem.inner(problem.excluded, problem.pick(problem.endogenous))
        combine = linalg.block_diag(np.eye(p), (whiten @ np.linalg.qr(whiten.T @ x)[0]).T)
        combine[:p, p:] = -self._moment_covariance[:p, p:] @ whiten @ whiten.T
        root = self._fit.root
        influence = root @ np.linalg.solve(combine @ self._projected @ root, combine)
        values = influence @ self._target
        moments = problem.errors.factor(
            np.eye(problem.n_moments), self._instruments, self._residuals(values), len(values)
        )
        return values, influence @ moments

    def _residuals(self, values: Floats) -> Floats:
        return self._problem.rows(self._problem.y - self._x @ values)

    @cached_property
    def _instruments(self) -> Floats:
        return self._problem.rows(self._problem.basis)

    @cached_property
    def _moment_covariance(self) -> Floats:
        problem, residuals = self._problem, [self._residuals(self.slopes)]
        return problem.errors.moment_covariance(self._instruments, residuals, problem.n_moments)

    @cached_property
    def _whitening(self) -> Floats:
        p = len(self._problem.exogenous)
        whiten = inverse_root(self._moment_covariance[p:, p:])
        if whiten.shape[1] < len(whiten):
            raise NotApplicableError(Message("the covariance of the moments is singular"))
        return whiten


def canonical_variates(problem: IvProblem, variables: Floats) -> tuple[Floats, Floats, Floats]:
    """The variates of the instruments, the correlations (falling), and those of `variables`.

    Both sets are first freed of the exogenous terms.
    """
    net = problem.residual(variables, problem.basis[:, : len(problem.exogenous)])
    net = net @ np.linalg.inv(np.linalg.qr(problem.reduced(net), mode="r"))
    left, correlations, right = np.linalg.svd(problem.inner(problem.excluded, net))
    return problem.excluded @ left, correlations, net @ right.T


def _not_identified() -> ModelError:
    return ModelError(
        "The `instruments` do not move the endogenous terms independently of each other and of the "
        "other regressors, so there is no estimate. Choose other instruments.",
        code="not_identified",
    )
