"""Telling which residual covariances leave each variable a shock of its own."""

import numpy as np

from schemas.errors import ModelError
from schemas.names import quoted
from services.models.core.numerics.arrays import Floats, Mask


def positive_definite(matrices: Floats) -> Mask:
    """Which of some covariances (B, K, K) have a Cholesky factor that is more than rounding."""
    rest = np.ascontiguousarray(np.moveaxis(matrices, 0, -1))
    sound = np.ones(len(matrices), bool)
    for j in range(len(rest)):
        sound &= rest[0, 0] > 1e-12 * abs(matrices[:, j, j])
        rest = rest[1:, 1:] - rest[1:, :1] * (rest[:1, 1:] / rest[0, 0])
    return sound


def require_regular(covariance: Floats, names: list[str]) -> None:
    """Refuse a residual covariance from which no shocks can be told apart."""
    for count, name in enumerate(names, start=1):
        if not positive_definite(covariance[None, :count, :count])[0]:
            raise ModelError(
                f"The residual covariance is not positive definite: {quoted(name)} has no error "
                "of its own, as when it is collinear with the variables before it.",
                code="collinear",
            )
