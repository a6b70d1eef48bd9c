"""Dynamic conditional correlation in two stages: each variance alone, then the correlations."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import linalg

from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.derivatives import differences
from services.models.core.numerics.optimize import Maximum, examine
from services.models.volatility.inference import covariance_of
from services.models.volatility.multivariate.fitted import NU, Fitted, Residuals
from services.models.volatility.multivariate.likelihood import Likelihood
from services.models.volatility.multivariate.spec import MultivariateSpec
from services.models.volatility.multivariate.structures import DynamicCorrelation, with_variances

_STARTS = (0.01, 0.98), (0.04, 0.9), (0.08, 0.4)


def fit_dcc(data: Residuals, spec: MultivariateSpec, progress: Callable[[float], None]) -> Fitted:
    """Both stages, with errors that allow for the first."""
    structure, fat = DynamicCorrelation(data.standardized()), spec.distribution == "t"
    likelihood = Likelihood(structure, fat)
    found = likelihood.maximize([np.array(start) for start in _STARTS], progress)
    found = _without_idle_b(likelihood, found)
    own = likelihood.own(found.point)
    variances = np.array([single.variances(single.maximum.point)[:-1] for single in data.singles])
    ahead = np.array([single.forecast(spec.forecast) for single in data.singles])
    correlations = np.dstack(
        [structure.path(own)[0][..., :-1], structure.forecast(own, spec.forecast)]
    )
    searches = [
        (single.maximum, [(name, f"alpha:{name}"), (name, f"beta:{name}"), (name, "omega")])
        for single, name in zip(data.singles, spec.variables, strict=True)
    ]
    searches.append((found, [("correlation", "a"), ("correlation", "b")] + [NU] * fat))
    units = np.append([(1, 1, scale**2) for scale in data.scale], np.ones(len(found.point)))
    return Fitted(
        labels=[label for _, labels in searches for label in labels],
        estimates=units * np.append(data.points, found.point),
        covariance=_stacked_covariance(data, likelihood, found) * np.outer(units, units),
        log_likelihood=data.log_likelihood(found.value - np.log(variances).sum() / 2),
        path=data.covariances(with_variances(correlations, np.hstack([variances, ahead]))),
        spectral_radius=data.points[:, :2].sum(axis=1).max(),
        searches=searches,
    )


def _stacked_covariance(data: Residuals, likelihood: Likelihood, second: Maximum) -> Floats:
    """The sandwich of both stages' scores, whose Jacobian is block triangular."""

    def second_gradient(points: Floats) -> Floats:
        moved = replace(likelihood, structure=DynamicCorrelation(data.standardized(points)))
        return moved.evaluate(second.point)[1] @ second.directions

    stage = [single.maximum for single in data.singles]
    first = linalg.block_diag(*(found.directions for found in stage))
    jacobian = linalg.block_diag(*(found.hessian for found in (*stage, second)))
    crossed = differences(second_gradient, data.points.ravel(), 1e-3 * first.T) / 1e-3
    jacobian[first.shape[1] :, : first.shape[1]] = crossed.T
    scores = [single.scored(single.maximum.point)[1] for single in data.singles]
    stacked = np.vstack([*scores, likelihood.scores(second.point)])
    return covariance_of(linalg.block_diag(first, second.directions), jacobian, stacked, "robust")


def _without_idle_b(likelihood: Likelihood, found: Maximum) -> Maximum:
    """With a = 0 the correlations are constant whatever b is, so b is set to 0 too."""
    if found.point[0] > 0:
        return found
    problem, point = likelihood.problem(), found.point.copy()
    point[1] = problem.upper[1] = 0
    return replace(examine(problem, point), n_starts=found.n_starts)
