"""Tests on the least-squares fit of a spatial model's regressors, with its fixed effects."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from schemas.messages import Message
from services.models.core.estimation.inference import (
    HypothesisTest,
    NotApplicableError,
    chi_square_test,
    nested_f_test,
    normal_test,
)
from services.models.core.estimation.linear import least_squares
from services.models.core.numerics.arrays import Floats
from services.models.spatial.regression.structure import Effects, Structure, flat
from services.models.spatial.weights import Weights

_NO_LAG = Message("There is no spatial lag of y")
_NO_ERROR = Message("The errors are not spatially correlated")


class Diagnostics:
    """What least-squares residuals say of spatial dependence and of the effects."""

    def __init__(self, model: Structure, weights: Weights) -> None:
        self._model, self._weights = model, weights
        self._y = model.effects.demean(model.y)
        self._basis = np.linalg.qr(flat(model.effects.demean(model.z)))[0]
        self._residuals = self._unexplained(self._y)
        self._ssr = np.sum(self._residuals**2)

    def tests(self) -> dict[str, Callable[[], HypothesisTest]]:
        """Each test that applies, by name."""
        effects = self._model.effects
        tests: dict[str, Callable[[], HypothesisTest]] = {
            "moran": self._moran,
            "lm_lag": partial(self._lagrange, 0, _NO_LAG, robust=False),
            "lm_error": partial(self._lagrange, 1, _NO_ERROR, robust=False),
            "robust_lm_lag": partial(self._lagrange, 0, _NO_LAG, robust=True),
            "robust_lm_error": partial(self._lagrange, 1, _NO_ERROR, robust=True),
        }
        if effects.entity == "fixed":
            tests["entity_f"] = partial(
                self._effects_f,
                replace(effects, entity="none"),
                Message("The entity effects are all equal"),
            )
        if effects.time:
            tests["time_f"] = partial(
                self._effects_f,
                replace(effects, time=False),
                Message("The time effects are all equal"),
            )
        return tests

    @cached_property
    def moran_i(self) -> float:
        """(N/S0) e'(I x W)e/e'e."""
        lagged = np.vdot(self._residuals, self._weights.lag(self._residuals))
        return float(len(self._weights) / self._weights.sparse.sum() * lagged / self._ssr)

    def _unexplained(self, values: Floats) -> Floats:
        fitted: Floats = self._basis @ (self._basis.T @ values.ravel())
        return values - fitted.reshape(values.shape)

    def _moran(self) -> HypothesisTest:
        """Cliff and Ord's (1972) exact moments, from tr MU and tr MUMU with U = (W + W')/2.

        M removes the effects and the regressors. The effects' part of each has a closed form.
        """
        model, w, n = self._model, self._weights.sparse, len(self._weights)
        u, total = (w + w.T) / 2, w.sum()
        first, second = 0.0, (u**2).sum()
        if model.effects.time:
            first, second = (
                -total / n,
                second - 2 * np.sum(u.sum(axis=1) ** 2) / n + (total / n) ** 2,
            )
        lagged = (u @ self._basis.reshape(n, -1)).reshape(model.z.shape)
        lagged = flat(model.effects.demean(lagged))
        inner, copies = self._basis.T @ lagged, model.effects.dimensions(*model.y.shape)[1]
        first = copies * first - np.trace(inner)
        second = copies * second - 2 * np.sum(lagged**2) + np.sum(inner**2)
        df = model.df_residual
        moment = (2 * second + first**2) / (df * (df + 2))
        if (variance := moment - (first / df) ** 2) <= 1e-10 * moment:
            raise NotApplicableError(Message("Moran's I cannot vary with these neighbours"))
        return normal_test((self.moran_i * total / n - first / df) / np.sqrt(variance), _NO_ERROR)

    @cached_property
    def _scores(self) -> tuple[Floats, Floats]:
        """The scores of rho and lambda at 0, and their information (Anselin 1988)."""
        w, lag, e = self._weights.sparse, self._weights.lag, self._residuals
        variance = self._ssr / e.size
        trace = e.shape[1] * ((w + w.T) ** 2).sum() / 2
        signal = np.sum(self._unexplained(lag(self._y - e)) ** 2) / variance
        scores = np.array([np.vdot(e, lag(self._y)), np.vdot(e, lag(e))]) / variance
        return scores, np.array([[signal + trace, trace], [trace, trace]])

    def _lagrange(self, which: int, null: str, *, robust: bool) -> HypothesisTest:
        """The robust form frees one score of the other (Anselin, Bera, Florax and Yoon 1996)."""
        (scores, information), other, model = self._scores, 1 - which, self._model
        share = information[0, 1] / information[other, other] if robust else 0
        variance = information[which, which] - share * information[0, 1]
        if not variance > 1e-10 * information[which, which]:
            raise NotApplicableError(
                Message("the regressors do not tell a spatial lag from a spatial error")
            )
        statistic = (scores[which] - share * scores[other]) ** 2 / variance
        if model.lee_yu and model.effects.entity == "fixed":
            statistic *= 1 - 1 / model.y.shape[1]
        return chi_square_test(float(statistic), 1, null)

    def _effects_f(self, kept: Effects, null: str) -> HypothesisTest:
        model = self._model
        z = model.z if kept.any_fixed else np.dstack([np.ones(model.y.shape), model.z])
        ssr = least_squares(flat(kept.demean(z)), kept.demean(model.y).ravel()).ssr
        df = int(np.prod(kept.dimensions(*model.y.shape))) - z.shape[2] - model.df_residual
        return nested_f_test(ssr, self._ssr, df, model.df_residual, null)
