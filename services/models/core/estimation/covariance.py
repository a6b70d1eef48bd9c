"""Sandwich covariances V = B M B', with no small-sample factor, as factors F with V = FF'.

Regressors such as year, year^2 and year^3 have a condition number near 1e9, and forming B M B'
squares it, which leaves no digit. So the bread comes as a `root` with B = root root' (for least
squares, `LeastSquares.root`). The scores (n, k) are turned into the orthonormal basis X root, the
meat is factored there as LL', and F = root L. `Estimates.from_factor` takes it from there.
"""

from collections.abc import Sequence

import numpy as np
from statsmodels.stats.sandwich_covariance import S_hac_simple

from schemas.errors import ModelError
from schemas.messages import Message
from services.models.core.contract.context import Context
from services.models.core.data.groups import Groups
from services.models.core.numerics.arrays import Floats

FEW_CLUSTERS = 30
_BLOCK_ROWS = 20_000
_WELL_CONDITIONED = 1e6


def sandwich(bread: Floats, scores: Floats) -> Floats:
    """White's (1980) covariance itself, for a fit that has a bread and no root of it.

    Its standard errors keep their precision, but a joint test on it may not.
    """
    return _meat(bread.T, scores)


def robust_factor(root: Floats, scores: Floats) -> Floats:
    """White's (1980) covariance, whose meat is the sum of s_i s_i'."""
    return root @ _positive_factor(_meat(root, scores))


def hac_factor(root: Floats, scores: Floats, bandwidth: int) -> Floats:
    """Newey and West's (1987) covariance, for scores in order of time."""
    return root @ _positive_factor(bartlett_sum(scores @ root, bandwidth))


def cluster_factor(
    root: Floats, scores: Floats, clusters: Sequence[Groups], context: Context
) -> Floats:
    """The covariance by one or two sets of clusters.

    Two sets give V1 + V2 - V12, whose negative eigenvalues become 0 (Cameron, Gelbach and Miller
    2011). That step depends on the basis. It is taken in the regressors' own, as other programs
    do, unless they are so badly conditioned that its eigenvalues would be rounding noise.
    """
    count_clusters(clusters, context)
    meat: Floats = np.sum([_meat(root, groups.sums(scores)) for groups in clusters], axis=0)
    if len(clusters) == 1:
        return root @ _positive_factor(meat)
    meat -= _meat(root, clusters[0].cross(clusters[1]).sums(scores))
    values = np.linalg.eigvalsh(meat)
    if values.min(initial=0) >= -1e-12 * values.max(initial=0):
        return root @ _positive_factor(meat)
    context.warn(
        "covariance_adjusted",
        Message("The two-way covariance had negative eigenvalues, which were set to 0."),
    )
    if np.linalg.cond(root) > _WELL_CONDITIONED:
        return root @ _positive_factor(meat)
    return _positive_factor(root @ meat @ root.T)


def _meat(basis: Floats, scores: Floats) -> Floats:
    """The cross-products of scores times a basis, in blocks so that the scores are not copied."""
    meat = np.zeros((basis.shape[1], basis.shape[1]))
    for start in range(0, len(scores), _BLOCK_ROWS):
        turned = scores[start : start + _BLOCK_ROWS] @ basis
        meat += turned.T @ turned
    return meat


def _positive_factor(meat: Floats) -> Floats:
    """L with LL' = M, leaving out the directions in which M is negative or rounding noise."""
    if not np.isfinite(meat).all():
        return np.full((len(meat), 1), np.nan)
    values, vectors = np.linalg.eigh(meat)
    positive = values > 4 * len(values) * np.finfo(float).eps * values.max(initial=0)
    return np.asarray(vectors[:, positive] * np.sqrt(values[positive]))


def count_clusters(clusters: Sequence[Groups], context: Context) -> int:
    """G, the size of the smaller set of clusters. Refuses one cluster and warns of few."""
    count = min(len(groups) for groups in clusters)
    if count < 2:
        raise ModelError(
            "Clustered errors need at least 2 clusters. Choose another `cluster` or `covariance`.",
            code="too_few_clusters",
        )
    if count < FEW_CLUSTERS:
        detail = Message("With only {n} clusters the errors tend to be too small.", n=count)
        context.warn("few_clusters", detail)
    return count


def bartlett_sum(series: Floats, bandwidth: int) -> Floats:
    """G0 + sum of (1 - l/(L + 1)) (Gl + Gl') for l = 1..L, with Gl = sum of s_t s_(t-l)'.

    The series (T, k) is not centred. Over T, this is Newey and West's (1987) long-run variance.
    """
    weights = 1 - np.arange(bandwidth + 1) / (bandwidth + 1)
    return np.asarray(S_hac_simple(series, min(bandwidth, len(series) - 1), lambda _: weights))


def usual_bandwidth(length: float) -> int:
    """floor(4 (T/100)^(2/9)), the rule of Newey and West (1994)."""
    return int(4 * (length / 100) ** (2 / 9))
