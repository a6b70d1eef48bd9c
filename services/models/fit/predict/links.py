"""From the linear index to the mean of the outcome."""

from collections.abc import Callable

import numpy as np
from scipy import special

from services.models.core.estimation.equation import Censoring
from services.models.core.numerics.arrays import Floats

Curve = Callable[[Floats], Floats]


def _normal_density(z: Floats) -> Floats:
    return np.asarray(np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi))


INVERSE_LINKS: dict[str, tuple[Curve, Curve]] = {
    "identity": (np.asarray, np.ones_like),
    "log": (np.exp, np.exp),
    "logit": (special.expit, lambda z: special.expit(z) * special.expit(-z)),
    "probit": (special.ndtr, _normal_density),
    "cloglog": (lambda z: -np.expm1(-np.exp(z)), lambda z: np.exp(z - np.exp(z))),
}
"""For each link, the mean as a rising function of the index, and its derivative."""


def censored_mean(index: Floats, sigma: float, limits: Censoring) -> tuple[Floats, Floats, Floats]:
    """The mean of a tobit's outcome, and its derivatives by the index m and by sigma.

    With a = (L - m)/sigma and b = (U - m)/sigma it is
    L Phi(a) + U Phi(-b) + m (Phi(b) - Phi(a)) + sigma (phi(a) - phi(b)) (Greene 2018, chapter 19).
    """
    a = ((-np.inf if limits.lower is None else limits.lower) - index) / sigma
    b = ((np.inf if limits.upper is None else limits.upper) - index) / sigma
    by_index, by_sigma = special.ndtr(b) - special.ndtr(a), _normal_density(a) - _normal_density(b)
    at_limits = (limits.lower or 0) * special.ndtr(a) + (limits.upper or 0) * special.ndtr(-b)
    return at_limits + index * by_index + sigma * by_sigma, by_index, by_sigma
