"""A normal outcome in the parameters of Olsen (1978), which make the tobit's likelihood concave."""

from dataclasses import dataclass

import numpy as np

from schemas.errors import ModelError
from schemas.names import quoted
from services.models.core.data.magnitudes import require_usual_size
from services.models.core.estimation.perfect_fit import is_rounding_noise
from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.newton import Summit
from services.models.micro.design import Design
from services.models.micro.likelihood import Likelihood


@dataclass(frozen=True)
class ScaledOutcome:
    """(y - x'b)/sigma = h u - w'd, for least squares' standardized residuals u and the white w.

    The parameters are d and then h. Least squares itself is d = 0 and h = 1.
    """

    design: Design
    slopes: Floats
    scale: float
    columns: Floats
    """[-w, u]."""

    @classmethod
    def of(cls, design: Design, y: Floats, name: str) -> "ScaledOutcome":
        """Refuses an outcome that is fitted exactly, whose likelihood has no maximum."""
        require_usual_size(y, name)
        slopes = design.white.T @ y / len(y)
        residuals = y - design.white @ slopes
        ssr = float(residuals @ residuals)
        if is_rounding_noise(ssr, float(np.linalg.norm(y)), float(np.linalg.norm(y - y.mean()))):
            raise ModelError(
                f"The regressors explain {quoted(name)} exactly, so its error has no variance to "
                "estimate. Check whether it was computed from them.",
                code="perfect_fit",
            )
        scale = np.sqrt(ssr / len(y))
        return cls(design, slopes, scale, np.column_stack([-design.white, residuals / scale]))

    def parameters(self, white_slopes: Floats, sigma: float) -> Floats:
        """(d, h), from the coefficients of w and sigma."""
        return np.asarray(np.append(white_slopes - self.slopes, self.scale) / sigma)

    def natural(self, point: Floats) -> tuple[Floats, Floats]:
        """(b, sigma) from (d, h), with the Jacobian."""
        d, h, k = point[:-1], point[-1], len(self.slopes)
        sigma, basis = self.scale / h, self.design.basis
        jacobian = np.zeros((k + 1, k + 1))
        jacobian[:k, :k], jacobian[:, k] = sigma * basis, -sigma / h * np.append(basis @ d, 1)
        return np.append(basis @ (self.slopes + sigma * d), sigma), jacobian


@dataclass(frozen=True)
class NormalFit:
    """A maximum, with the parameters that are reported and their Jacobian by those searched."""

    likelihood: Likelihood
    summit: Summit
    values: Floats
    jacobian: Floats
    log_likelihood: float
