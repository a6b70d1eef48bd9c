"""The logistic and the normal distribution, in forms that keep their precision far in the tails."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from services.models.core.numerics.arrays import Floats

Curve = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Link:
    """A symmetric distribution F with density f."""

    cdf: Curve
    quantile: Curve
    log_density: Curve
    density_slope: Curve
    """f'/f."""
    log_cdf: Callable[[Floats], tuple[Floats, Floats, Floats]]
    """ln F with its first two derivatives."""


def normal_log_density(z: Floats) -> Floats:
    """The log of the standard normal density."""
    return np.asarray(-(z**2 + np.log(2 * np.pi)) / 2)


def normal_log_cdf(z: Floats) -> tuple[Floats, Floats, Floats]:
    """The log of Phi, the inverse Mills ratio m = phi/Phi, and m' = -m (m + z)."""
    mills = np.sqrt(2 / np.pi) / special.erfcx(-z / np.sqrt(2))
    return special.log_ndtr(z), mills, -mills * (mills + z)


def _logistic_log_cdf(z: Floats) -> tuple[Floats, Floats, Floats]:
    odds = np.exp(-np.abs(z))
    larger = 1 / (1 + odds)
    smaller = odds * larger
    return np.minimum(z, 0) - np.log1p(odds), np.where(z > 0, smaller, larger), -smaller * larger


LOGIT = Link(
    cdf=special.expit,
    quantile=special.logit,
    log_density=lambda z: -np.abs(z) - 2 * np.log1p(np.exp(-np.abs(z))),
    density_slope=lambda z: -np.tanh(z / 2),
    log_cdf=_logistic_log_cdf,
)
PROBIT = Link(special.ndtr, special.ndtri, normal_log_density, np.negative, normal_log_cdf)
LINKS = {"logit": LOGIT, "probit": PROBIT}
