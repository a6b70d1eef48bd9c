"""Tests that compare a spatial model with simpler ones, and fixed effects with random."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial

import numpy as np
from scipy import linalg

from schemas.errors import ModelError
from schemas.messages import Message
from services.models.core.data.design import CONST
from services.models.core.estimation.inference import (
    Estimates,
    HypothesisTest,
    NotApplicableError,
    chi_square_test,
)
from services.models.core.numerics.arrays import Floats
from services.models.spatial.regression.information import estimates_of
from services.models.spatial.regression.likelihood import fit_model
from services.models.spatial.regression.problem import SpatialPanel, unidentified
from services.models.spatial.regression.structure import Effects, Fit, Structure

_SAR, _SEM = Message("theta is 0"), Message("theta + rho beta is 0")
_UNCORRELATED = Message("The entity effects are uncorrelated with the regressors")

Tests = dict[str, Callable[[], HypothesisTest]]


class Comparisons:
    """The tests that need the reported estimates, or further fits."""

    def __init__(self, panel: SpatialPanel, fit: Fit, estimates: Estimates) -> None:
        """`fit` is the maximizer; `estimates` are as reported, after any correction."""
        self._panel, self._fit, self._estimates = panel, fit, estimates
        self._model = model = fit.structure
        self._betas = [name for name in panel.terms if name in model.names]
        self._thetas = [f"W({t})" for t in panel.lagged_terms if f"W({t})" in model.names]

    def tests(self) -> Tests:
        """Each test that applies, by name."""
        model = self._model
        tests: Tests = {
            "wald": partial(self._zero, self._betas + self._thetas, Message("All slopes are 0"))
        }
        if model.lag or model.error:
            tests["spatial_lr"] = self._spatial_lr
        if self._panel.spec.method == "sdm":
            tests["sar_wald"] = partial(self._zero, self._thetas, _SAR)
            tests["sar_lr"] = lambda: _ratio(self._fit, _refit(model.without(self._thetas)), _SAR)
            every_term = self._thetas == [f"W({term})" for term in self._betas]
            if every_term and not model.is_dynamic and self._panel.durbin_weights is model.lag:
                tests |= {"sem_wald": self._sem_wald, "sem_lr": self._sem_lr}
        entity_alone = model.effects.entity != "none" and not model.effects.time
        if entity_alone and not model.is_dynamic and model.spillover == "none":
            tests |= {"hausman_textbook": self._hausman, "hausman_lr": self._mundlak}
        return tests

    def _zero(self, names: list[str], null: str) -> HypothesisTest:
        return chi_square_test(self._estimates.wald(names), len(names), null)

    def _spatial_lr(self) -> HypothesisTest:
        plain = _refit(replace(self._model, lag=None, error=None, spillover="none"))
        return _ratio(
            self._fit, plain, Message("There is no spatial lag of y and no spatial error")
        )

    def _sem_wald(self) -> HypothesisTest:
        """Burridge's (1981) common factor restriction, by the delta method."""
        names, values = list(self._estimates.names), self._estimates.values
        betas, thetas, rho = (
            np.eye(len(names))[[names.index(name) for name in chosen]]
            for chosen in (self._betas, self._thetas, ["rho"])
        )
        gaps = (thetas + (rho @ values) * betas) @ values
        jacobian = thetas + (rho @ values) * betas + np.outer(betas @ values, rho)
        statistic = self._estimates.restriction_wald(gaps, jacobian)
        return chi_square_test(statistic, len(gaps), _SEM)

    def _sem_lr(self) -> HypothesisTest:
        """Under the restriction, random effects pass through the same filter as the errors."""
        model = self._model.without(self._thetas)
        restricted = replace(model, lag=None, error=model.lag, spillover="lambda")
        return _ratio(self._fit, _refit(restricted), _SEM)

    @cached_property
    def _random(self) -> Fit:
        """The fit with random effects, which also has the terms that fixed effects absorb."""
        model = self._panel.unreduced
        if model.effects.entity == "random":
            return self._fit
        z = np.dstack([np.ones(model.y.shape), model.z])
        return _refit(replace(model, z=z, names=[CONST, *model.names], effects=Effects("random")))

    def _hausman(self) -> HypothesisTest:
        """d'(V_fixed - V_random)^-1 d over the coefficients that both fits have."""
        is_fixed = self._model.effects.entity == "fixed"
        fixed = self._fit if is_fixed else _refit(replace(self._model, effects=Effects("fixed")))
        one, other = self._classical(fixed), self._classical(self._random)
        shared = [name for name in one.names if name in other.names]
        if not shared:
            raise NotApplicableError(Message("no regressor varies within the entities"))
        (left, wide), (right, narrow) = _select(one, shared), _select(other, shared)
        if not (np.isfinite(wide).all() and np.isfinite(narrow).all()):
            raise NotApplicableError(Message("one of its two fits is not identified"))
        # In units in which V_fixed is I, collinear regressors cost the difference no precision.
        whiten = partial(linalg.solve_triangular, np.linalg.qr(wide.T, mode="r"), trans="T")
        narrow = whiten(narrow)
        values, vectors = np.linalg.eigh(np.eye(len(shared)) - narrow @ narrow.T)
        statistic = float(np.sum((vectors.T @ whiten(left - right)) ** 2 / values))
        if values.min() <= 1e-9:
            detail = Message(
                "The difference of the covariances in `hausman_textbook` is not positive definite, "
                "so that test is unreliable, and has no value if negative. Read `hausman_lr`."
            )
            self._panel.context.warn("hausman_indefinite", detail)
        if statistic < 0:
            raise NotApplicableError(Message("its statistic is negative"))
        return chi_square_test(statistic, len(shared), _UNCORRELATED)

    def _classical(self, fit: Fit) -> Estimates:
        if fit is self._fit and self._panel.spec.covariance == "classical":
            return self._estimates
        try:
            return estimates_of(fit)
        except ModelError:
            raise NotApplicableError(Message("one of its two fits is not identified")) from None

    def _mundlak(self) -> HypothesisTest:
        """The likelihood ratio for adding the regressors' entity means (Mundlak 1978)."""
        model = self._random.structure
        means = np.broadcast_to(model.z.mean(axis=1, keepdims=True), model.z.shape)
        names = [*model.names, *(f"mean({name})" for name in model.names)]
        wider = replace(model, z=np.dstack([model.z, means]), names=names)
        return _ratio(_refit(wider), self._random, _UNCORRELATED)


def _refit(model: Structure) -> Fit:
    """A further fit, on the regressors that it can estimate. Its failure only skips a test."""
    model = model.without(unidentified(model))
    if model.df_residual < 3:
        raise NotApplicableError(Message("there are too few rows for the model that it compares"))
    try:
        return fit_model(model)
    except ModelError:
        raise NotApplicableError(Message("the model that it compares cannot be fitted")) from None


def _ratio(full: Fit, restricted: Fit, null: str) -> HypothesisTest:
    if full.fault or restricted.fault:
        raise NotApplicableError(Message("one of its two fits did not converge"))
    statistic = max(2 * (full.log_likelihood - restricted.log_likelihood), 0.0)
    return chi_square_test(statistic, len(full.parameters) - len(restricted.parameters), null)


def _select(estimates: Estimates, names: list[str]) -> tuple[Floats, Floats]:
    places = [list(estimates.names).index(name) for name in names]
    return estimates.values[places], estimates.factor[places]
