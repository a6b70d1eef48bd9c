"""The three estimators of dy = phi (y_(t-1) - theta'x_t) + short-run terms + the entity's constant.

Each entity's columns are [1, short-run terms, y_(t-1), x, dy], and x has k of them. Pesaran, Shin
and Smith (1999) compare the three.
"""

from dataclasses import dataclass

import numpy as np

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.names import listing
from services.models.core.contract.context import Context
from services.models.core.estimation.absorb import Absorber
from services.models.core.estimation.inference import Estimates
from services.models.core.estimation.linear import column_norms, inverse_root, least_squares
from services.models.core.estimation.linear_errors import LinearErrors
from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.newton import Expansion, climb
from services.models.panel.ardl.entities import EntityFits


@dataclass(frozen=True)
class PooledMeanGroup:
    """The maximum of the likelihood with a common theta."""

    long_run: Floats  # (k,)
    factor: Floats
    """F with FF' the covariance of theta."""
    coefficients: Floats
    """Those of each entity's columns."""
    log_likelihood: float


def long_run_of(coefficients: Floats, k: int) -> Floats:
    """Theta = -beta/phi, from coefficients that end in phi and the k of beta."""
    return np.asarray(-coefficients[..., -k:] / coefficients[..., -k - 1, None])


def dynamic_fixed_effects(
    fits: EntityFits, names: list[str], context: Context
) -> tuple[Estimates, Floats]:
    """One within regression, clustered by entity: its slopes and its residuals."""
    entities, raw = fits.series.entities, fits.columns[:, 1:]
    effects = Absorber([entities])
    within = effects.demean(np.asfortranarray(raw))
    fit = least_squares(within[:, :-1], within[:, -1], column_norms(raw[:, :-1]))
    if not fit.kept.all():
        lost = [name for name, kept in zip(names, fit.kept, strict=True) if not kept]
        raise ModelError(
            f"Within entities, {listing(lost)} is constant or follows from the other terms. Leave "
            "out the regressor behind it.",
            code="collinear",
        )
    errors = LinearErrors("cluster", len(raw), context, effects, [entities])
    factor = errors.factor(fit.root, within[:, :-1], fit.residuals, len(names))
    return Estimates.from_factor(names, fit.coefficients, factor), fit.residuals


def pooled_mean_group(fits: EntityFits, k: int, context: Context) -> PooledMeanGroup:
    """The better of the maxima reached from the fixed-effects and the mean-group theta."""
    net, lengths = fits.triangles[:, -k - 2 :, -k - 2 :], fits.series.lengths.astype(float)
    stacked = net.reshape(-1, k + 2)
    within = long_run_of(
        least_squares(stacked[:, :-1], stacked[:, -1], np.zeros(k + 1)).coefficients, k
    )
    # The search runs in a basis in which x is orthogonal, and as large as the lagged y.
    basis = np.linalg.inv(np.linalg.qr(stacked[:, 1:-1], mode="r")) * np.linalg.norm(stacked[:, 0])
    likelihood = _Likelihood(net[:, :, 0], net[:, :, 1:-1] @ basis, net[:, :, -1], lengths)
    starts = within, long_run_of(fits.coefficients(), k).mean(axis=0)
    ends = [climb(likelihood.expand, np.linalg.solve(basis, start)) for start in starts]
    maxima = [end for end in ends if end.converged]
    if not maxima:
        raise ModelError(
            "The pooled mean group's likelihood reached no maximum, as happens when y does not "
            "return to a long-run relation. Test for cointegration, or use 'mg' or 'dfe'.",
            code="not_converged",
        )
    best = max(maxima, key=lambda end: end.value)
    if any(end.value > best.value + 1e-6 for end in ends):
        detail = Message(
            "One of the two searches passed this maximum without converging, so the long-run "
            "coefficients are only a local maximum."
        )
        context.warn("not_converged", detail)
    theta, (_, phi, _) = basis @ best.point, likelihood.profile(best.point)
    coefficients = fits.coefficients(phi[:, None] * np.append(1, -theta))
    factor = basis @ inverse_root(likelihood.information(best.point))
    return PooledMeanGroup(theta, factor, coefficients, best.value)


@dataclass(frozen=True)
class _Likelihood:
    """-sum T_i/2 (1 + ln(2 pi SSR_i/T_i)), with all but theta concentrated out.

    Each entity's series are net of its short-run terms, and reduced by QR to k + 2 rows.
    """

    lagged: Floats  # (N, k + 2)
    x: Floats  # (N, k + 2, k)
    change: Floats  # (N, k + 2)
    lengths: Floats

    def profile(self, theta: Floats) -> tuple[Floats, Floats, Floats]:
        """The gaps from the long run, phi_i and the residuals."""
        gap = self.lagged - self.x @ theta
        phi = np.sum(gap * self.change, axis=1) / np.sum(gap**2, axis=1)
        return gap, phi, self.change - phi[:, None] * gap

    def expand(self, theta: Floats) -> Expansion:
        gap, phi, residuals = self.profile(theta)
        ssr = np.sum(residuals**2, axis=1)
        precision, moments = self.lengths / ssr, np.einsum("ntk,nt->nk", self.x, residuals)
        slopes = phi[:, None] * moments  # Half the gradient of each SSR.
        cross = moments - phi[:, None] * np.einsum("ntk,nt->nk", self.x, gap)
        hessian = (
            _outer_sum(cross, precision / np.sum(gap**2, axis=1))
            + _outer_sum(slopes, 2 * precision / ssr)
            - np.einsum("n,ntj,ntk->jk", precision * phi**2, self.x, self.x)
        )
        value = -self.lengths @ (1 + np.log(2 * np.pi / precision)) / 2
        return float(value), -precision @ slopes, hessian

    def information(self, theta: Floats) -> Floats:
        """The expected information on theta, net of what estimating each phi_i costs."""
        gap, phi, residuals = self.profile(theta)
        weights = phi**2 * self.lengths / np.sum(residuals**2, axis=1)
        along = np.einsum("ntk,nt->nk", self.x, gap)
        whole = np.einsum("n,ntj,ntk->jk", weights, self.x, self.x)
        return np.asarray(whole - _outer_sum(along, weights / np.sum(gap**2, axis=1)))


def _outer_sum(rows: Floats, weights: Floats) -> Floats:
    return np.asarray((rows.T * weights) @ rows)
