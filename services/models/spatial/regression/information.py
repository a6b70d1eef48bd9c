"""The covariance of a spatial fit: the inverse expected information, or a sandwich by entity.

The errors split into independent strata: the deviations from entity means and, under random
effects, those means. In a stratum with r copies of N white errors e, the score of parameter a is
D_a'e + (e'S_a e - r tr S_a)/2, so the information is D_a'D_b + r tr(S_a S_b)/2 (Magnus 1978).

Neither matrix is ever formed, since that would square the condition number of the regressors. Each
is held as rows whose cross-products it is, and the covariance comes as a factor F with V = FF'.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg

from schemas.errors import ModelError
from services.models.core.estimation.inference import Estimates
from services.models.core.estimation.linear import (
    column_norms,
    factor_of,
    independent_columns,
    triangular_factor,
)
from services.models.core.numerics.arrays import Floats
from services.models.spatial.regression.spreads import (
    DenseSpreads,
    Feedback,
    WhiteSpreads,
    symmetrized,
)
from services.models.spatial.regression.structure import (
    ENTITY_VARIANCE,
    VARIANCE,
    Effects,
    Fit,
    flat,
)
from services.models.spatial.weights import multiply

_VANISHED = 1e-6  # A clustered error this much smaller than the classical one is rounding.


@dataclass(frozen=True)
class _Stratum:
    copies: int
    errors: Floats  # (N, t)
    slopes: Floats  # (N, t, p): D, the derivatives of the errors' mean
    spreads: WhiteSpreads | DenseSpreads


@dataclass(frozen=True)
class _Filtered:
    """A fit after the filter B = I - lambda E, with the effects still in it."""

    errors: Floats  # (N, T)
    regressors: Floats  # (N, T, p): minus the derivatives of the errors
    feedback: dict[str, Feedback]  # How the errors enter those regressors


def estimates_of(fit: Fit, *, cluster: bool = False) -> Estimates:
    """The parameters other than variances, with their covariance and degrees of freedom."""
    model = fit.structure
    size = len(fit.parameters) - 1 - (ENTITY_VARIANCE in fit.others)
    factor, df = covariance_factor(fit, cluster=cluster)[:size], None
    if cluster:
        df = len(model.y) - 1
    elif model.is_least_squares:
        factor, df = factor * np.sqrt(fit.error_variance / fit.others[VARIANCE]), model.df_residual
    values = np.array(list(fit.parameters.values()))
    return Estimates.from_factor(list(fit.parameters)[:size], values[:size], factor, df)


def covariance_factor(fit: Fit, *, cluster: bool = False) -> Floats:
    """F for `fit.parameters`. One that has no bearing on the likelihood gets a row of NaN."""
    names, filtered = list(fit.parameters), _filter(fit)
    strata = [_within(fit, filtered)]
    if fit.structure.effects.entity == "random":
        strata.append(_between(fit, filtered, by_entity=cluster))
    rows = np.vstack([_information_rows(stratum, names) for stratum in strata])
    informed = rows.any(axis=0)
    if not (np.isfinite(rows).all() and independent_columns(rows[:, informed]).all()):
        raise ModelError(
            "These data and neighbours do not tell the spatial parameters apart from each other "
            "and the slopes. Add regressors, or choose a simpler `method`.",
            code="not_identified",
        )
    root = linalg.solve_triangular(triangular_factor(rows[:, informed]), np.eye(informed.sum()))
    if cluster:
        scores = _score_rows(strata, names, spatial=bool(filtered.feedback))[:, informed]
        root = _sandwich(root, scores, len(filtered.errors))
    factor = np.full((len(names), root.shape[1]), np.nan)
    factor[informed] = root
    return factor


def _sandwich(root: Floats, scores: Floats, n_entities: int) -> Floats:
    """The clustered factor. What a single entity decides has scores of 0, and an unknown error."""
    _, sizes, axes = np.linalg.svd(scores @ root, full_matrices=False)
    sizes[sizes < _VANISHED] = 0
    factor = root @ axes.T * sizes * np.sqrt(n_entities / (n_entities - 1))
    factor[column_norms(factor.T) < _VANISHED * column_norms(root.T)] = np.nan
    return np.asarray(factor)


def _filter(fit: Fit) -> _Filtered:
    model, remainder = fit.structure, fit.remainder()
    k, place = len(model.names), list(fit.parameters).index
    regressors, feedback = np.zeros((*model.y.shape, len(fit.parameters))), {}
    regressors[..., :k] = model.z
    if model.lag:
        regressors[..., place("rho")] = model.lag.lag(model.y)
        feedback["rho"] = Feedback(model.lag, fit.others["rho"])
    if model.error is None:
        return _Filtered(remainder, regressors, feedback)
    b = model.error.filter(fit.others["lambda"])
    regressors = multiply(b, regressors)
    regressors[..., place("lambda")] = model.error.lag(remainder)
    feedback["lambda"] = Feedback(model.error, fit.others["lambda"])
    if model.lag and model.lag is not model.error:  # Filters of one W commute, and B cancels.
        feedback["rho"] = replace(feedback["rho"], through=feedback["lambda"])
    return _Filtered(b @ remainder, regressors, feedback)


def _expected(fit: Fit, filtered: _Filtered, errors: Floats) -> Floats:
    """The regressors less what these errors put into them."""
    regressors = filtered.regressors.copy()
    for name, feedback in filtered.feedback.items():
        regressors[..., list(fit.parameters).index(name)] -= feedback @ errors
    return regressors


def _within(fit: Fit, filtered: _Filtered) -> _Stratum:
    model, variance = fit.structure, fit.others[VARIANCE]
    is_random = model.effects.entity == "random"
    demean = (Effects("fixed") if is_random else model.effects).demean
    errors = demean(filtered.errors)
    slopes = demean(_expected(fit, filtered, errors))
    spreads = WhiteSpreads(
        len(errors), filtered.feedback, {VARIANCE: 1 / variance}, model.loses_unit_root
    )
    scale = np.sqrt(variance)
    return _Stratum(model.dimensions[1] - is_random, errors / scale, slopes / scale, spreads)


def _between(fit: Fit, filtered: _Filtered, *, by_entity: bool) -> _Stratum:
    """The entity means times sqrt(T). Their covariance is sigma2 I + T sigma2_entity QQ'."""
    model, (n_entities, n_periods) = fit.structure, filtered.errors.shape
    errors = filtered.errors.mean(axis=1, keepdims=True) * np.sqrt(n_periods)
    slopes = _expected(fit, filtered, filtered.errors).mean(axis=1, keepdims=True)
    slopes *= np.sqrt(n_periods)
    variance, effects = fit.others[VARIANCE], n_periods * fit.others[ENTITY_VARIANCE]
    if model.error is None or model.spillover == "lambda":  # Q is I.
        total = variance + effects
        scales = {VARIANCE: 1 / total, ENTITY_VARIANCE: n_periods / total}
        white = WhiteSpreads(n_entities, filtered.feedback, scales)
        return _Stratum(1, errors / np.sqrt(total), slopes / np.sqrt(total), white)
    phi = fit.others.get("phi", 0.0)
    q = model.error.filter(fit.others["lambda"]) @ model.error.solve(phi, np.eye(n_entities))
    roots = _symmetric_roots if by_entity else _triangular_roots
    whiten, colour = roots(variance * np.eye(n_entities) + effects * (q @ q.T))
    q = whiten @ q
    halves = {"lambda": variance * whiten @ (filtered.feedback["lambda"] @ whiten.T)}
    if model.lag:
        halves["rho"] = whiten @ (filtered.feedback["rho"] @ colour)
    if model.spillover == "phi":
        halves["phi"] = effects * q @ (Feedback(model.error, phi) @ q.T)
    spreads = {name: symmetrized(half) for name, half in halves.items()}
    spreads |= {VARIANCE: whiten @ whiten.T, ENTITY_VARIANCE: n_periods * (q @ q.T)}
    return _Stratum(1, whiten @ errors, multiply(whiten, slopes), DenseSpreads(spreads))


def _triangular_roots(matrix: Floats) -> tuple[Floats, Floats]:
    """The inverse Cholesky factor and the factor. Any roots give the same information."""
    root = linalg.cholesky(matrix, lower=True, overwrite_a=True)
    return linalg.lapack.dtrtri(root, lower=True)[0], root


def _symmetric_roots(matrix: Floats) -> tuple[Floats, Floats]:
    """The symmetric inverse root and root, which keep each error with its own entity."""
    values, vectors = linalg.eigh(matrix, overwrite_a=True, driver="evd")
    return vectors / np.sqrt(values) @ vectors.T, vectors * np.sqrt(values) @ vectors.T


def _information_rows(stratum: _Stratum, names: list[str]) -> Floats:
    quadratic = _rows_of(stratum.copies / 2 * stratum.spreads.products(names))
    return np.vstack([triangular_factor(flat(stratum.slopes)), quadratic])


def _rows_of(products: Floats) -> Floats:
    """Rows with these cross-products. A sum of squares that rounding took below 0 is 0."""
    positive = ~(np.diag(products) <= 0)
    return factor_of(products * np.outer(positive, positive)).T


def _score_rows(strata: list[_Stratum], names: list[str], *, spatial: bool) -> Floats:
    """The middle of the sandwich, for errors that are independent between entities.

    A score is a sum of terms in one entity's errors and of terms S_ij e_i'e_j in a pair's. All are
    uncorrelated, so each enters by its own square. Summing by entity alone would count a pair's
    term as two independent halves, and understate the variance of rho and lambda.
    """
    own = np.sum([np.einsum("it,itp->ip", s.errors, s.slopes) for s in strata], axis=0)
    pairs: dict[str, Floats] = {}
    # Without rho and lambda, the variances' scores have no bearing on the slopes.
    for stratum in strata if spatial else ():
        products = stratum.errors @ stratum.errors.T
        squares = np.diag(products) - np.diag(products).mean()
        np.fill_diagonal(products, 0)
        for name, spread in stratum.spreads.matrices.items():
            own[:, names.index(name)] += np.diag(spread) * squares / 2
            pairs[name] = pairs.get(name, 0) + spread * products
    return np.vstack([own, _rows_of(DenseSpreads(pairs).products(names) / 2)])
