"""A PSTR at given transitions: its slopes, their covariance, and the effects that they imply."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from schemas.errors import ModelError
from services.models.core.estimation.covariance import cluster_factor
from services.models.core.estimation.linear import column_norms, least_squares
from services.models.core.estimation.perfect_fit import is_rounding_noise
from services.models.core.numerics.arrays import Floats, Mask
from services.models.panel.pstr.problem import SwitchingPanel
from services.models.panel.pstr.transition import Transition
from services.models.panel.pstr.within import NullModel


class PstrFit:
    """Parameters run: b0, then b1..br, then unless they are `known` each gamma and its c's."""

    def __init__(
        self, panel: SwitchingPanel, q: Floats, transitions: Sequence[Transition], *, known: bool
    ) -> None:
        self.panel, self.q, self.known = panel, q, known
        self.transitions = sorted(transitions, key=lambda transition: transition.c)
        self.g = np.array([transition(q) for transition in self.transitions])
        self.switched = (self.g[:, None] * panel.z).reshape(-1, len(q))
        self._regressors = np.vstack([panel.x, self.switched])
        demean, norms = panel.within.demean, column_norms(self._regressors.T)
        self._solution = least_squares(demean(self._regressors).T, demean(panel.y), norms)
        if not self.estimated[len(panel.x) :].any():
            raise ModelError(
                "The transition function is the same in all rows, so the regimes cannot be told "
                "apart. Move `c` into the range of the transition variable, or choose another.",
                code="not_identified",
            )
        self.coefficients = np.zeros(len(self._regressors))
        self.coefficients[self.estimated] = self._solution.coefficients

    @property
    def estimated(self) -> Mask:
        """The slopes that are identified. The others are taken as 0."""
        return self._solution.kept

    @property
    def ssr(self) -> float:
        """The sum of squared residuals."""
        return self._solution.ssr

    @property
    def shifts(self) -> Floats:
        """b1..br (r, kz)."""
        return self.coefficients[len(self.panel.x) :].reshape(len(self.g), -1)

    def criteria(self) -> dict[str, float]:
        """The SSR, and ln(SSR/n) with the penalties for k + r (kz + m + 1) parameters."""
        n = len(self.q)
        count = len(self.coefficients) + sum(1 + len(t.c) for t in self.transitions)
        return {
            "ssr": self.ssr,
            "aic_per_obs": np.log(self.ssr / n) + 2 * count / n,
            "bic_per_obs": np.log(self.ssr / n) + np.log(n) * count / n,
        }

    @cached_property
    def jacobian(self) -> Floats:
        """J (p, n): the derivatives of the fit in all that was estimated, not yet demeaned."""
        if self.known:
            return self._regressors
        parts = zip(self.transitions, self.shifts @ self.panel.z, strict=True)
        return np.vstack([self._regressors, *(t.derivatives(self.q) * shift for t, shift in parts)])

    @cached_property
    def null(self) -> NullModel:
        """The regression of the residuals on J, against which the fit is tested."""
        return NullModel.of(self.panel.within, self._solution.residuals, self.jacobian)

    @property
    def is_perfect(self) -> bool:
        """Whether the residuals are nothing but rounding."""
        y = self.panel.y
        size = float(np.linalg.norm(y)) + self._solution.terms_size
        return is_rounding_noise(self.ssr, size, float(np.linalg.norm(y - y.mean())))

    def covariance_factor(self) -> tuple[Floats, int | None]:
        """F with FF' the covariance, NaN for a parameter that others make redundant; and t's df."""
        panel, residuals = self.panel, self._solution.residuals
        j = panel.within.demean(self.jacobian).T
        solution = least_squares(j, residuals, column_norms(self.jacobian.T))
        kept, df = solution.kept, None
        if panel.spec.covariance == "classical":
            df = len(j) - len(panel.within.counts) - len(solution.root)
            known = solution.root * np.sqrt(np.divide(self.ssr, df))
        else:
            scores, entities = j[:, kept] * residuals[:, None], panel.within.entities
            known = cluster_factor(solution.root, scores, [entities], panel.context)
        factor = np.full((len(kept), max(known.shape[1], 1)), np.nan)
        if known.size and not self.is_perfect:
            factor[kept] = known
        return factor, df

    def entity_effects(self) -> Floats:
        """Each entity's mu_i."""
        return self.panel.within.entities.means(self.panel.y - self.coefficients @ self._regressors)

    def slopes(self, name: str) -> Floats:
        """b0 + sum bj g_j of a regressor, in each row."""
        base = np.full(len(self.q), self.coefficients[self.panel.names.index(name)])
        if name not in self.panel.switching:
            return base
        return np.asarray(base + self.shifts[:, self.panel.switching.index(name)] @ self.g)

    def effect_through_transitions(self) -> Floats:
        """The derivative of the fit by q through the g's alone. Raising q is lowering every c."""
        by_q = np.array([-t.derivatives(self.q)[1:].sum(axis=0) for t in self.transitions])
        return np.asarray(np.sum(self.shifts @ self.panel.z * by_q, axis=0))
