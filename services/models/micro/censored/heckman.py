"""Heckman's (1979) model: y = x'b + sigma u is seen only if z'g + v > 0; corr(u, v) = rho."""

import numpy as np
from scipy import linalg

from schemas.errors import ModelError
from schemas.messages import Message
from services.models.core.contract.context import Context
from services.models.core.estimation.inference import Estimates
from services.models.core.estimation.linear import least_squares
from services.models.core.numerics.arrays import Floats, Mask
from services.models.micro.binary import fit_binary
from services.models.micro.censored.scaled import NormalFit, ScaledOutcome
from services.models.micro.censored.spec import MILLS, CensoredSpec
from services.models.micro.design import Design
from services.models.micro.likelihood import Index, Likelihood, RowTerms, listed
from services.models.micro.links import PROBIT, normal_log_cdf, normal_log_density


class Heckman:
    """The two steps, from which maximum likelihood starts. y and x hold the selected rows alone."""

    def __init__(
        self, design: Design, y: Floats, selection: Design, selected: Mask, spec: CensoredSpec
    ) -> None:
        self._design, self._selection, self._selected = design, selection, selected
        self._outcome = ScaledOutcome.of(design, y, spec.y)
        self._probit = fit_binary(selection, selected, PROBIT, str(spec.selected))[1]
        _, mills, slope = normal_log_cdf(selection.white[selected] @ self._probit.point)
        self._delta, self._x = -slope, np.column_stack([design.white, mills])
        self._second = least_squares(self._x, y)
        if not self._second.kept.all() or len(y) <= self._x.shape[1]:
            raise ModelError(
                "The inverse Mills ratio follows from `x` in the selected rows, so selection is "
                "not identified. Add to `selection_x` a term that varies and is not in `x`.",
                code="not_identified",
            )
        self._c = float(self._second.coefficients[-1])
        self.sigma = float(np.sqrt(self._second.ssr / len(y) + self._c**2 * self._delta.mean()))
        self.rho = self._c / self.sigma

    def two_step(self) -> Estimates:
        """The estimates of b, c = rho sigma and g, with errors that allow for the estimated ratio.

        With B = (X'X)^-1 and D the diagonal of lambda (lambda + z'g), the second step's covariance
        is B X'(sigma^2 I - c^2 D) X B + A V A', where A = c B X'D Z and V is the probit's.
        """
        x, bread, size = self._x, self._second.bread, self._x.shape[1]
        by_probit = self._c * bread @ (x.T * self._delta) @ self._selection.white[self._selected]
        both = np.vstack([by_probit, np.eye(by_probit.shape[1])])
        covariance = both @ np.linalg.solve(-len(self._selected) * self._probit.hessian, both.T)
        variances = self.sigma**2 - self._c**2 * self._delta
        covariance[:size, :size] += bread @ (x.T * variances) @ x @ bread
        names = [*self._design.names, MILLS, *self._selection.names]
        white = Estimates(
            names, np.append(self._second.coefficients, self._probit.point), covariance
        )
        return white.in_terms_of(linalg.block_diag(self._design.basis, 1, self._selection.basis))

    @property
    def independent_log_likelihood(self) -> float:
        """The maximum with rho = 0: that of the probit plus that of least squares."""
        regression = -len(self._x) * (1 + np.log(2 * np.pi * self._outcome.scale**2)) / 2
        return float(len(self._selected) * self._probit.value + regression)

    def maximum_likelihood(self, context: Context) -> NormalFit:
        """The better of the maxima from the two steps and from rho = 0: b, g, sigma and rho."""
        outcome, likelihood = self._outcome, self._likelihood()
        k, angle = len(outcome.slopes), np.arctanh(np.clip(self.rho, -0.95, 0.95))
        starts = (
            (outcome.parameters(self._second.coefficients[:-1], self.sigma), angle),
            (outcome.parameters(outcome.slopes, outcome.scale), 0.0),
        )
        ends = [likelihood.maximize(np.hstack([own, self._probit.point, a])) for own, a in starts]
        maxima = [end for end in ends if end.converged]
        if not maxima:
            raise ModelError(
                "Heckman's likelihood reached no maximum; the search ended with rho at "
                f"{np.tanh(ends[0].point[-1]):.4f}. Use the method 'heckman_two_step', or add to "
                "`selection_x` a term that is not in `x`.",
                code="not_converged",
            )
        best = max(maxima, key=lambda end: end.value)
        if any(end.value > best.value + 1e-9 for end in ends):
            detail = Message(
                "One of the two searches passed this maximum without converging, so the estimates "
                "are only a local maximum."
            )
            context.warn("not_converged", detail)
        values, jacobian = outcome.natural(best.point[: k + 1])
        rho, basis = np.tanh(best.point[-1]), self._selection.basis
        values = np.hstack([values, basis @ best.point[k + 1 : -1], rho])
        jacobian = linalg.block_diag(jacobian, basis, 1 - rho**2)
        order = [*range(k), *range(k + 1, len(values) - 1), k, -1]
        total = len(self._selected) * best.value - len(self._x) * np.log(outcome.scale)
        return NormalFit(likelihood, best, values[order], jacobian[order], total)

    def _likelihood(self) -> Likelihood:
        """With rho = tanh a, a selected row adds ln(h phi(u)) + ln Phi(z'g cosh a + u sinh a).

        Any other adds ln Phi(-z'g).
        """
        seen, k = self._selected, len(self._outcome.slopes)
        residuals, ones = np.zeros((len(seen), k + 1)), np.ones((len(seen), 1))
        residuals[seen] = self._outcome.columns

        def rows(seen: Mask, u: Floats, h: Floats, w: Floats, a: Floats) -> RowTerms:
            by_u, by_w = seen * np.sinh(a), np.where(seen, np.cosh(a), -1)
            index, by_a = by_w * w + by_u * u, seen * (by_u * w + by_w * u)
            tail, mills, bend = normal_log_cdf(index)
            second = {
                (0, 0): bend * by_u**2 - seen,
                (0, 2): bend * by_u * by_w,
                (0, 3): bend * by_u * by_a + seen * mills * by_w,
                (1, 1): -(seen / h**2),
                (2, 2): bend * by_w**2,
                (2, 3): bend * by_w * by_a + mills * by_u,
                (3, 3): bend * by_a**2 + seen * mills * index,
            }
            first = [mills * by_u - u, seen / h, mills * by_w, mills * by_a]
            values = tail + seen * (normal_log_density(u) + np.log(h))
            return RowTerms(values, first, listed(second))

        selection = Index(self._selection.white, k + 1)
        indexes = [Index(residuals), Index(ones, k), selection, Index(ones, selection.places.stop)]
        return Likelihood(indexes, rows, seen)
