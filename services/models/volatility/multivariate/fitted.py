"""What every method starts from, and what it finds."""

from dataclasses import dataclass

import numpy as np

from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.optimize import Maximum
from services.models.volatility.multivariate.first_stage import Single

Label = tuple[str, str]
NU = ("distribution", "nu")


class Residuals:
    """Residuals (K, n), scaled to unit variance for the search."""

    def __init__(self, residuals: Floats) -> None:
        self.scale = np.sqrt((residuals**2).mean(axis=1))
        self.errors = residuals / self.scale[:, None]
        self.singles = [Single(row) for row in self.errors]

    @property
    def points(self) -> Floats:
        """Each series' own alpha, beta and omega (K, 3)."""
        return np.array([single.maximum.point for single in self.singles])

    def standardized(self, points: Floats | None = None) -> Floats:
        """The errors over their own standard deviations, by default at the estimates."""
        rows = self.points if points is None else points.reshape(-1, 3)
        return np.array([s.standardized(row) for s, row in zip(self.singles, rows, strict=True)])

    def log_likelihood(self, scaled: float) -> float:
        """That of the residuals, from that of the scaled errors."""
        return float(scaled - self.errors.shape[1] * np.log(self.scale).sum())

    def covariances(self, scaled: Floats) -> Floats:
        """Those of the residuals (K, K, n), from those of the scaled errors."""
        return np.asarray(scaled * np.outer(self.scale, self.scale)[:, :, None])


@dataclass(frozen=True)
class Fitted:
    """A method's findings, in the residuals' own units."""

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
