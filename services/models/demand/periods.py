"""What systems need to know of their rows' periods."""

import numpy as np

from schemas.errors import ModelError
from services.models.core.data.groups import Groups
from services.models.core.numerics.arrays import Integers


def time_order(periods: Integers | None) -> Integers | None:
    """The rows sorted by period; None if they have no periods, or share some."""
    if periods is None or np.bincount(periods).max() > 1:
        return None
    return np.argsort(periods)


def clusters_of_periods(clusters: Groups, periods: Groups) -> Groups:
    """Each period's cluster, for a system whose observations are periods."""
    if not periods.is_nested_in(clusters):
        raise ModelError(
            "An observation of this system is a period, so `cluster` must be the same in all rows "
            "of a period. Cluster by spells of time, or choose the covariance 'robust'.",
            code="invalid_cluster",
        )
    return clusters.take(np.unique(periods.codes, return_index=True)[1])
