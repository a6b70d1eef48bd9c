"""Linear GMM in one or two steps, with moments that are independent across entities."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from schemas.errors import ModelError
from services.models.core.estimation.linear import pseudo_inverse
from services.models.core.numerics.arrays import Floats
from services.models.panel.gmm.equations import Equations
from services.models.panel.gmm.instruments import Instruments


@dataclass(frozen=True)
class Step:
    """The minimum of g'Wg, where g = Z'y - Z'X b."""

    coefficients: Floats  # (k,)
    bread: Floats  # (k, k): the inverse of X'Z W Z'X
    influence: Floats  # (k, L): bread X'Z W, which turns moments into coefficients
    weighted_moments: Floats  # (L,): W g
    criterion: float
    weights_rank: int


def minimize(zx: Floats, zy: Floats, moment_covariance: Floats) -> Step | None:
    """One step, weighted by the inverse of `moment_covariance`; None if b is not identified."""
    weights, rank = pseudo_inverse(moment_covariance)
    bread, identified = pseudo_inverse(zx.T @ weights @ zx)
    if min(rank, identified) < zx.shape[1]:
        return None
    influence = bread @ zx.T @ weights
    coefficients = influence @ zy
    moments = zy - zx @ coefficients
    weighted = weights @ moments
    return Step(coefficients, bread, influence, weighted, float(moments @ weighted), rank)


class Gmm:
    """Both steps for stacked y (R, N) and x (R, N, k)."""

    def __init__(
        self, y: Floats, x: Floats, instruments: Instruments, equations: Equations
    ) -> None:
        self.y, self.x, self.instruments, self.equations = y, x, instruments, equations
        self.zx, self.zy = instruments.cross(x), instruments.cross(y)
        first = minimize(self.zx, self.zy, instruments.homoskedastic_moments(equations))
        if first is None:
            raise ModelError(
                f"{len(instruments)} instruments do not identify {x.shape[2]} coefficients. Allow "
                "more instrument lags, use fewer regressors, or bring more periods.",
                code="not_identified",
            )
        self.first = first
        self.first_residuals = self.residuals(first)
        self.first_moments = instruments.by_entity(self.first_residuals)
        self.moment_covariance = self.first_moments @ self.first_moments.T

    @cached_property
    def second(self) -> Step | None:
        """The efficient step; None if there are too few entities for it."""
        return minimize(self.zx, self.zy, self.moment_covariance)

    def step(self, number: int) -> Step:
        """The first or the second step."""
        step = self.first if number == 1 else self.second
        if step is None:
            raise ModelError(
                f"Two steps need more entities than the {self.x.shape[2]} coefficients, and a fit "
                "that is not perfect. Set `steps` to 1 or use fewer regressors.",
                code="not_identified",
            )
        return step

    def residuals(self, step: Step) -> Floats:
        """The stacked residuals (R, N)."""
        return np.asarray(self.y - self.x @ step.coefficients)

    @cached_property
    def error_variance(self) -> float:
        """The variance of the level errors, from the first step's transformed rows."""
        equations = self.equations
        ssr = np.sum(self.first_residuals[: equations.n_periods] ** 2)
        df = int(equations.transformed.sum()) - self.x.shape[2]
        return float(ssr / (df * (1 if equations.orthogonal else 2))) if df > 0 else np.nan

    def covariance(self, steps: int, *, robust: bool) -> Floats:
        """The covariance of the coefficients, with no small-sample factor."""
        if not robust:
            return self.step(steps).bread * (self.error_variance if steps == 1 else 1)
        first = self.first.influence @ self.moment_covariance @ self.first.influence.T
        if steps == 1:
            return first
        bread, slope = self.step(2).bread, self._windmeijer_slope(self.step(2))
        return bread + slope @ bread + bread @ slope.T + slope @ first @ slope.T

    def _windmeijer_slope(self, second: Step) -> Floats:
        """D, the derivative of the two-step estimate by the one-step estimate behind its weights.

        Column j is influence [sum Z_i'(x_ij e_i' + e_i x_ij')Z_i] W g (Windmeijer 2005).
        Multiplying by W g first spares an (L, L) matrix for every column.
        """
        along = second.weighted_moments @ self.first_moments
        combined = self.instruments.combine(second.weighted_moments, len(self.y))
        by_entity = np.einsum("rn,rnk->nk", combined, self.x)
        total = self.instruments.cross(self.x * along[:, None]) + self.first_moments @ by_entity
        return np.asarray(second.influence @ total)
