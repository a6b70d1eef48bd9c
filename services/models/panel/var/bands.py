"""Impulse responses of a panel VAR, and the draws behind their bands."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import stats

from schemas.messages import Message
from services.models.core.contract.context import Context
from services.models.core.estimation import responses
from services.models.core.estimation.draws import normal_draws
from services.models.core.estimation.dynamics import sized
from services.models.core.estimation.resampling import resample
from services.models.core.numerics.arrays import Floats, Integers
from services.models.panel.var.spec import VarSpec
from services.models.panel.var.system import Refit, VarFit, lag_matrices

_BATCH_CELLS = 2_000_000


def drawn_responses(fit: VarFit, spec: VarSpec, width: int, context: Context) -> Floats | None:
    """The responses of each draw that could be fitted. A refit solves systems of `width` rows."""
    if not spec.bootstrap:
        return None
    n_entities, size = len(fit.system.entities), len(fit.sigma)
    draw: Callable[[int, np.random.Generator], tuple[Floats, Floats]] = partial(_from_laws, fit)
    if spec.bands == "entities":
        if n_entities < 2:
            detail = Message(
                "One entity cannot be resampled. For bands, set `bands` to 'monte_carlo'."
            )
            context.warn("bootstrap_draws_failed", detail)
            return None
        cells = n_entities * max(width // size, fit.system.columns.shape[1]) ** 2
        context.require("max_cells", cells, "cells to resample (set `bands` to 'monte_carlo')")
        draw = partial(_resample, fit.refitter(), n_entities)

    def paths(count: int, rng: np.random.Generator) -> Floats:
        coefficients, sigma = draw(count, rng)
        sound = _are_sound(coefficients, sigma, np.sqrt(np.diag(fit.sigma)))
        if not len(sound):
            return np.empty((0, spec.horizon + 1, size, size))
        return _responses(coefficients[sound], sigma[sound], fit.system.lags, spec)

    cells_a_draw = n_entities + width**2 + (spec.horizon + 1) * size**2
    batch = int(np.clip(_BATCH_CELLS // cells_a_draw, 1, 250))
    return resample(spec.bootstrap, paths, context, batch=batch)


def _responses(coefficients: Floats, sigma: Floats, lags: int, spec: VarSpec) -> Floats:
    impact = sized(responses.impact_matrix(sigma, spec.identification), spec)
    return responses.moving_average(lag_matrices(coefficients, lags), spec.horizon, impact)


def _resample(refit: Refit, n: int, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Refit on n entities drawn with replacement; one that is drawn twice counts as two."""
    picks = rng.integers(n, size=(count, n)) + n * np.arange(count)[:, None]
    return refit(np.bincount(picks.ravel(), minlength=count * n).reshape(count, n).astype(float))


def _from_laws(fit: VarFit, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Coefficients from their normal distribution, and S from its inverse Wishart distribution."""
    coefficients = normal_draws(fit.coefficients.ravel(), fit.covariance, count, rng)
    sigma = stats.invwishart.rvs(fit.df_residual, fit.df_residual * fit.sigma, count, rng)
    size = len(fit.sigma)
    return coefficients.reshape(count, size, -1), np.reshape(sigma, (count, size, size))


def _are_sound(coefficients: Floats, sigma: Floats, scale: Floats) -> Integers:
    """The draws that are finite and have a positive definite S."""
    finite = np.flatnonzero(np.isfinite(coefficients.sum(axis=(1, 2)) + sigma.sum(axis=(1, 2))))
    return finite[np.linalg.eigvalsh(sigma[finite] / np.outer(scale, scale))[:, 0] > 1e-12]
