"""The methods whose parameters are all estimated together: constant correlation, and BEKK."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import linalg

from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.optimize import Maximum
from services.models.volatility.inference import covariance_of
from services.models.volatility.multivariate.first_stage import PERSISTENCE
from services.models.volatility.multivariate.fitted import NU, Fitted, Residuals
from services.models.volatility.multivariate.likelihood import Likelihood
from services.models.volatility.multivariate.spec import MultivariateSpec
from services.models.volatility.multivariate.structures import Bekk, ConstantCorrelation, Spilling

_FAR_STARTS = 24  # Over the number of series: with more, each costs more and wins less often.


def fit_jointly(
    data: Residuals, spec: MultivariateSpec, progress: Callable[[float], None]
) -> Fitted:
    """The diagonal model, and from there the one with spillovers if the method has them."""
    kind: type[Bekk | ConstantCorrelation] = Bekk if "bekk" in spec.method else ConstantCorrelation
    structure, fat, gain = kind(data.errors, full=False), spec.distribution == "t", None
    likelihood = Likelihood(structure, fat)
    report = (lambda _: None) if spec.has_spillovers else progress
    found = likelihood.maximize(_diagonal_starts(structure, data.points), report)
    if spec.has_spillovers:
        parts, diagonal = structure.unpack(likelihood.own(found.point)), found
        structure = kind(data.errors, full=True)
        likelihood = Likelihood(structure, fat)
        found = likelihood.maximize(_full_starts(structure, *parts), progress)
        gain = found.value - diagonal.value
    own, scores = likelihood.own(found.point), likelihood.scores(found.point)
    units = structure.units(data.scale)
    if isinstance(structure, Bekk):
        units, found = units * structure.signs(own), _held_if_singular(structure, found)
    labels, units = structure.labels(spec.variables) + [NU] * fat, np.append(units, [1] * fat)
    covariance = covariance_of(found.directions, found.hessian, scores, spec.covariance)
    path = np.dstack([structure.path(own)[0][..., :-1], structure.forecast(own, spec.forecast)])
    return Fitted(
        labels=labels,
        estimates=units * found.point,
        covariance=covariance * np.outer(units, units),
        log_likelihood=data.log_likelihood(found.value),
        path=data.covariances(path),
        spectral_radius=structure.spectral_radius(own),
        searches=[(found, labels)],
        gain=gain,
    )


def _diagonal_starts(structure: Bekk | ConstantCorrelation, alone: Floats) -> list[Floats]:
    """Each series' own fit (K, 3), and some common persistences."""
    ones = np.ones(structure.k)
    starts = []
    for alpha, beta in [alone.T[:2], *(np.outer(pair, ones) for pair in PERSISTENCE)]:
        left = np.maximum(1 - alpha - beta, 0.005)
        if isinstance(structure, Bekk):
            factor = np.sqrt(left)[:, None] * np.linalg.cholesky(structure.sample)
            constant = factor[structure.lower]
            alpha, beta = np.sqrt(np.maximum([alpha, beta], 0.01))
        else:
            constant = np.concatenate([left, structure.sample[structure.pairs]])
        starts.append(structure.pack(constant, np.diag(alpha), np.diag(beta)))
    return starts


def _full_starts(structure: Spilling, constant: Floats, a: Floats, b: Floats) -> list[Floats]:
    """The diagonal fit, points round it, and for BEKK some far from it."""
    # These only explore the likelihood, so they do not depend on the job's seed.
    rng, off = np.random.default_rng(0), 1 - np.eye(structure.k)
    starts = [structure.pack(constant, a, b)]
    for size in np.linspace(0.03, 0.3, 7) / structure.k:
        moves = size * off * rng.normal(size=(2, *a.shape))
        if isinstance(structure, ConstantCorrelation):
            moves = abs(moves) / 2
        starts.append(structure.pack(constant, a + moves[0], (1 - size) * b + moves[1] / 2))
    return starts + (_far_starts(structure, rng) if isinstance(structure, Bekk) else [])


def _far_starts(structure: Bekk, rng: np.random.Generator) -> list[Floats]:
    """Random stationary points, drawn for whitened errors.

    In a few years of returns BEKK's highest peak often has large spillovers that nearly cancel,
    and no search from near the diagonal reaches it.
    """
    k, root = structure.k, np.linalg.cholesky(structure.sample)
    starts = []
    for _ in range(_FAR_STARTS // k):
        noise, persistence = rng.normal(size=(2, k, k)) * np.sqrt(2 / k), rng.uniform(0.8, 0.98)
        a, b = 0.1 * np.eye(k) + 0.25 * noise[0], 0.9 * np.eye(k) + 0.3 * noise[1]
        a, b = root @ np.array([a, b]) @ np.linalg.inv(root)
        constant = np.sqrt(1 - persistence) * root[structure.lower]
        shrink = np.sqrt(persistence / structure.spectral_radius(structure.pack(constant, a, b)))
        starts.append(structure.pack(constant, shrink * a, shrink * b))
    return starts


def _held_if_singular(structure: Bekk, found: Maximum) -> Maximum:
    """A diagonal cell of C that has gone to 0 is on its bound, though the search had none."""
    zeros = np.zeros((structure.k, structure.k))
    diagonal = structure.pack(1.0 * np.equal(*structure.lower), zeros, zeros) > 0
    free = np.ones(len(found.point), bool)
    free[: len(diagonal)] = ~(diagonal & (abs(found.point[: len(diagonal)]) < 1e-4))
    if free.all():
        return found
    kept = linalg.null_space(found.directions[~free])
    directions = found.directions @ kept * free[:, None]
    return replace(found, directions=directions, hessian=kept.T @ found.hessian @ kept)
