"""Sandwich covariances B M B, from the bread B and the scores (n, k) of a fit."""

from collections.abc import Sequence

import numpy as np
from statsmodels.stats.sandwich_covariance import S_hac_simple

from schemas.errors import ModelError
from services.models.core.contract.context import Context
from services.models.core.data.groups import Groups
from services.models.core.numerics.arrays import Floats

FEW_CLUSTERS = 30


def sandwich(bread: Floats, scores: Floats) -> Floats:
    """White's (1980) covariance, with no small-sample factor."""
    return bread @ (scores.T @ scores) @ bread.T


def clustered(
    bread: Floats, scores: Floats, clusters: Sequence[Groups], context: Context
) -> Floats:
    """The covariance by one or two sets of clusters, with no small-sample factor.

    Two sets give V1 + V2 - V12, whose negative eigenvalues become 0 (Cameron, Gelbach and Miller
    2011).
    """
    count_clusters(clusters, context)
    covariance: Floats = np.sum(
        [sandwich(bread, groups.sums(scores)) for groups in clusters], axis=0
    )
    if len(clusters) == 1:
        return covariance
    covariance -= sandwich(bread, clusters[0].cross(clusters[1]).sums(scores))
    values, vectors = np.linalg.eigh(covariance)
    if values.min(initial=0) >= 0:
        return covariance
    context.warn(
        "covariance_adjusted",
        "The two-way covariance had negative eigenvalues, which were set to 0.",
    )
    return np.asarray(vectors * np.maximum(values, 0) @ vectors.T)


def count_clusters(clusters: Sequence[Groups], context: Context) -> int:
    """G, the size of the smaller set of clusters. Refuses one cluster and warns of few."""
    count = min(len(groups) for groups in clusters)
    if count < 2:
        raise ModelError(
            "Clustered errors need at least 2 clusters. Choose another `cluster` or `covariance`.",
            code="too_few_clusters",
        )
    if count < FEW_CLUSTERS:
        context.warn("few_clusters", f"With only {count} clusters the errors tend to be too small.")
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
