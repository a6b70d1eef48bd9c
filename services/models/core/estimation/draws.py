"""Drawing parameters from their estimated law."""

import numpy as np

from services.models.core.numerics.arrays import Floats


def normal_draws(mean: Floats, covariance: Floats, count: int, rng: np.random.Generator) -> Floats:
    """Draws (count, k), made on the scale of correlations so that units do not matter.

    The covariance may be singular.
    """
    errors = np.sqrt(np.maximum(np.diag(covariance), 0))
    scale = np.where(errors > 0, errors, 1)
    values, vectors = np.linalg.eigh(covariance / np.outer(scale, scale))
    root = vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T
    return np.asarray(mean + rng.standard_normal((count, len(mean))) @ root * errors)
