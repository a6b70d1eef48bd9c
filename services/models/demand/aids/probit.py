"""The probit for whether a household buys a good, which is the first step of `censored`."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from schemas.errors import ModelError
from schemas.names import quoted
from services.models.core.estimation.linear import triangular_factor
from services.models.core.numerics.arrays import Floats, Mask

_MOST_STEPS = 40
_TOLERANCE = 1e-10


def normal_density(t: Floats) -> Floats:
    """The standard normal density."""
    return np.asarray(np.exp(-t * t / 2) / np.sqrt(2 * np.pi))


@dataclass(frozen=True)
class Probit:
    """P(buys) = Phi(q'c), fitted on N rows of k regressors q."""

    coefficients: Floats  # (k,)
    index: Floats  # (N,): q'c
    influence: Floats
    """(N, k): what each row adds to the error of the coefficients."""


def fit_probit(buys: Mask, q: Floats, weights: Floats, good: str) -> Probit:
    """Weighted maximum likelihood by Newton's method, on orthonormal regressors."""
    basis = np.linalg.inv(triangular_factor(q)) * np.sqrt(len(q))
    x, sign, c = q @ basis, np.where(buys, 1.0, -1.0), np.zeros(q.shape[1])
    for _ in range(_MOST_STEPS):
        t = x @ c
        mills = sign * np.exp(-t * t / 2 - special.log_ndtr(sign * t)) / np.sqrt(2 * np.pi)
        scores = x * (weights * mills)[:, None]
        information = x.T @ (x * (weights * mills * (mills + t))[:, None])
        if not np.linalg.eigvalsh(information)[0] > _TOLERANCE:
            break
        step = np.linalg.solve(information, scores.sum(axis=0))
        if np.abs(step).max() < _TOLERANCE:
            return Probit(basis @ c, t, scores @ np.linalg.solve(information, basis.T))
        c = c + step
    raise ModelError(
        f"The probit for buying {quoted(good)} has no maximum, since some terms tell buyers from "
        "the others without fail. Remove terms from `x` or `selection`, or merge the good.",
        code="not_converged",
    )
