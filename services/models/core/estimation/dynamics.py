"""An identified system in levels, and the tables that every model makes of one."""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from schemas.errors import ModelError
from services.models.core.contract.output import Columns
from services.models.core.estimation import responses
from services.models.core.numerics.arrays import Floats


class ResponseOptions(Protocol):
    """The fields of a spec that shape its responses."""

    horizon: int
    shock_size: float
    fade_threshold: float
    confidence: float

    @property
    def identification(self) -> str:
        """`generalized` shocks overlap; all others are orthogonal."""

    @property
    def shock_unit(self) -> str:
        """`std_dev` or `unit`."""


@dataclass(frozen=True)
class Dynamics:
    """y_t = A_1 y_(t-1) + ... + A_p y_(t-p) + (given terms) + P e_t."""

    names: list[str]
    lags: Floats  # (p, K, K)
    covariance: Floats
    impact: Floats

    @cached_property
    def spectral_radius(self) -> float:
        """The largest modulus among the roots."""
        return float(abs(responses.roots(self.lags)[0]))

    def responses(self, spec: ResponseOptions) -> Floats:
        """The responses to shocks of the size asked for."""
        impact = sized(self.impact, spec)
        if not np.isfinite(impact).all():
            raise ModelError(
                "A shock has no impact on its own variable, so `shock_unit` cannot be unit."
            )
        return responses.moving_average(self.lags, spec.horizon, impact)

    def tables(self, spec: ResponseOptions, draws: Floats | None) -> dict[str, Columns]:
        """The tables that need no data."""
        names, paths = self.names, self.responses(spec)
        standard = responses.moving_average(self.lags, spec.horizon, self.impact)
        # An over-identified P does not reproduce S, and its own variance is the one to share out.
        overlapping = spec.identification == "generalized"
        covariance = self.covariance if overlapping else self.impact @ self.impact.T
        variances = responses.error_variances(self.lags, covariance, spec.horizon)
        return {
            "residual_covariance": responses.covariance_table(self.covariance, names),
            "roots": responses.roots_table(responses.roots(self.lags)),
            **responses.irf_tables(paths, names, draws, spec.confidence),
            "fevd": responses.fevd_table(standard, names, variances) if spec.horizon else {},
            "response_summary": responses.response_summary(paths, names, spec.fade_threshold),
        }


def sized(impact: Floats, spec: ResponseOptions) -> Floats:
    """Impacts (..., K, K) of shocks of `shock_size` in `shock_unit`."""
    own = np.einsum("...ii->...i", impact)[..., None, :] if spec.shock_unit == "unit" else 1
    return np.asarray(impact * spec.shock_size / own)
