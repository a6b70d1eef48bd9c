"""The five methods fitted to residuals, and returned in the residuals' own units."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import linalg

from schemas.specs.volatility.multivariate import MultivariateSpec
from services.models.core.arrays import Floats
from services.models.core.derivatives import differences
from services.models.core.optimize import Maximum, examine
from services.models.volatility.inference import covariance_of
from services.models.volatility.multivariate.likelihood import Likelihood
from services.models.volatility.multivariate.structures import (
    Bekk,
    ConstantCorrelation,
    DynamicCorrelation,
    Spilling,
    with_variances,
)

Label = tuple[str, str]
_PERSISTENCE = (0.05, 0.93), (0.12, 0.8), (0.2, 0.4)
_NU = ("distribution", "nu")


@dataclass(frozen=True)
class Fitted:
    """What any method finds."""

    labels: list[Label]
    """Each parameter's equation and term."""
    estimates: Floats
    covariance: Floats
    log_likelihood: float
    path: Floats
    """H (K, K, n + steps): over the sample, and then as forecast."""
    spectral_radius: float
    searches: list[tuple[Maximum, list[Label]]]
    gain: float | None = None
    """In the likelihood, over the same model without spillovers."""


class Fitter:
    """Fits residuals (K, n), which it scales to unit variance for the search."""

    def __init__(
        self, residuals: Floats, spec: MultivariateSpec, progress: Callable[[float], None]
    ) -> None:
        self._spec, self._progress, self._fat = spec, progress, spec.distribution == "t"
        self._scale = np.sqrt((residuals**2).mean(axis=1))
        self._errors = residuals / self._scale[:, None]
        self._singles = [ConstantCorrelation(row[None], full=False) for row in self._errors]

    @cached_property
    def first_stage(self) -> list[Maximum]:
        """A normal GARCH(1,1) for each series alone, at points (alpha, beta, omega)."""
        starts = [np.array([a, b, 1 - a - b]) for a, b in _PERSISTENCE]
        return [Likelihood(single).maximize(starts, lambda _: None) for single in self._singles]

    def standardized(self, points: Floats | None = None) -> Floats:
        """The errors over their standard deviations in the first stage."""
        return np.asarray(self._errors / np.sqrt(self._variances(points)[:, :-1]))

    def fit(self) -> Fitted:
        """The method of the spec."""
        method = self._spec.method
        kind = Bekk if "bekk" in method else ConstantCorrelation
        found = self._dcc() if method == "dcc" else self._joint(kind)
        return replace(
            found,
            log_likelihood=found.log_likelihood - self._errors.shape[1] * np.log(self._scale).sum(),
            path=found.path * np.outer(self._scale, self._scale)[:, :, None],
        )

    def _variances(self, points: Floats | None) -> Floats:
        rows = (
            [found.point for found in self.first_stage] if points is None else points.reshape(-1, 3)
        )
        return np.array([s.path(row)[0][0, 0] for s, row in zip(self._singles, rows, strict=True)])

    def _joint(self, kind: type[Bekk | ConstantCorrelation]) -> Fitted:
        spec, structure, gain = self._spec, kind(self._errors, full=False), None
        likelihood = Likelihood(structure, self._fat)
        spills = spec.method in ("bekk", "extended_ccc")
        report = (lambda _: None) if spills else self._progress
        found = likelihood.maximize(self._diagonal_starts(structure), report)
        if spills:
            parts, diagonal = structure.unpack(likelihood.own(found.point)), found
            structure = kind(self._errors, full=True)
            likelihood = Likelihood(structure, self._fat)
            found = likelihood.maximize(_full_starts(structure, *parts), self._progress)
            gain = found.value - diagonal.value
        own, scores = likelihood.own(found.point), likelihood.scores(found.point)
        units = structure.units(self._scale)
        if isinstance(structure, Bekk):
            units, found = units * structure.signs(own), _held_if_singular(structure, found)
        labels = structure.labels(spec.variables) + [_NU] * self._fat
        units = np.append(units, [1] * self._fat)
        covariance = covariance_of(found.directions, found.hessian, scores, spec.covariance)
        return Fitted(
            labels=labels,
            estimates=units * found.point,
            covariance=covariance * np.outer(units, units),
            log_likelihood=found.value,
            path=np.dstack(
                [structure.path(own)[0][..., :-1], structure.forecast(own, spec.forecast)]
            ),
            spectral_radius=structure.spectral_radius(own),
            searches=[(found, labels)],
            gain=gain,
        )

    def _diagonal_starts(self, structure: Bekk | ConstantCorrelation) -> list[Floats]:
        ones = np.ones(structure.k)
        alone = np.array([found.point for found in self.first_stage]).T
        options = [(alone[0], alone[1]), *((a * ones, b * ones) for a, b in _PERSISTENCE)]
        starts = []
        for alpha, beta in options:
            left = np.maximum(1 - alpha - beta, 0.005)
            if isinstance(structure, Bekk):
                constant = (np.sqrt(left)[:, None] * np.linalg.cholesky(structure.sample))[
                    structure.lower
                ]
                alpha, beta = np.sqrt(np.maximum([alpha, beta], 0.01))
            else:
                constant = np.concatenate([left, structure.sample[structure.pairs]])
            starts.append(structure.pack(constant, np.diag(alpha), np.diag(beta)))
        return starts

    def _dcc(self) -> Fitted:
        spec, stage = self._spec, self.first_stage
        structure = DynamicCorrelation(self.standardized())
        likelihood = Likelihood(structure, self._fat)
        starts = [np.array(start) for start in ((0.01, 0.98), (0.04, 0.9), (0.08, 0.4))]
        found = _without_idle_b(likelihood, likelihood.maximize(starts, self._progress))
        own, variances = likelihood.own(found.point), self._variances(None)[:, :-1]
        singles = list(zip(self._singles, stage, spec.variables, self._scale, strict=True))
        ahead = [single.forecast(fit.point, spec.forecast)[0, 0] for single, fit, *_ in singles]
        correlations = [structure.path(own)[0][..., :-1], structure.forecast(own, spec.forecast)]
        searches = [(fit, single.labels([name])) for single, fit, name, _ in singles]
        searches.append((found, [("correlation", "a"), ("correlation", "b")] + [_NU] * self._fat))
        units = [single.units(np.array([scale])) for single, *_, scale in singles]
        factors = np.concatenate([*units, np.ones(len(found.point))])
        return Fitted(
            labels=[label for _, labels in searches for label in labels],
            estimates=factors * np.concatenate([fit.point for fit, _ in searches]),
            covariance=self._stacked_covariance(likelihood, found) * np.outer(factors, factors),
            log_likelihood=found.value - np.log(variances).sum() / 2,
            path=with_variances(np.dstack(correlations), np.hstack([variances, np.array(ahead)])),
            spectral_radius=max(single.spectral_radius(fit.point) for single, fit, *_ in singles),
            searches=searches,
        )

    def _stacked_covariance(self, likelihood: Likelihood, second: Maximum) -> Floats:
        """The sandwich of both stages' scores, whose Jacobian is block triangular."""
        stage = self.first_stage

        def second_gradient(points: Floats) -> Floats:
            moved = replace(likelihood, structure=DynamicCorrelation(self.standardized(points)))
            return moved.evaluate(second.point)[1] @ second.directions

        first = linalg.block_diag(*(found.directions for found in stage))
        points = np.concatenate([found.point for found in stage])
        jacobian = linalg.block_diag(*(found.hessian for found in (*stage, second)))
        crossed = differences(second_gradient, points, 1e-3 * first.T) / 1e-3
        jacobian[first.shape[1] :, : first.shape[1]] = crossed.T
        scores = [Likelihood(s).scores(f.point) for s, f in zip(self._singles, stage, strict=True)]
        stacked = np.vstack([*scores, likelihood.scores(second.point)])
        return covariance_of(
            linalg.block_diag(first, second.directions), jacobian, stacked, "robust"
        )


def _full_starts(structure: Spilling, constant: Floats, a: Floats, b: Floats) -> list[Floats]:
    """The diagonal fit, and points round it."""
    # These only explore the likelihood, so they do not depend on the job's seed.
    rng, off = np.random.default_rng(0), 1 - np.eye(structure.k)
    starts = [structure.pack(constant, a, b)]
    for size in np.linspace(0.03, 0.3, 7) / structure.k:
        moves = size * off * rng.normal(size=(2, *a.shape))
        if isinstance(structure, ConstantCorrelation):
            moves = abs(moves) / 2
        starts.append(structure.pack(constant, a + moves[0], (1 - size) * b + moves[1] / 2))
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


def _without_idle_b(likelihood: Likelihood, found: Maximum) -> Maximum:
    """With a = 0 the correlations are constant whatever b is, so b is set to 0 too."""
    if found.point[0] > 0:
        return found
    problem, point = likelihood.problem(), found.point.copy()
    point[1] = problem.upper[1] = 0
    return replace(examine(problem, point), n_starts=found.n_starts)
