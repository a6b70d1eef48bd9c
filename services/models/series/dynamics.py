"""A system in levels set in motion: paths, bootstrap draws, responses and forecasts."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from schemas.errors import ModelError
from schemas.names import quoted
from schemas.specs.series.common import SystemSpec
from services.models.core import responses
from services.models.core.arrays import Floats, Mask
from services.models.core.context import Context
from services.models.core.inference import critical_value
from services.models.core.output import Columns, grid
from services.models.series.kernels import autoregress, redraw
from services.models.series.system import lagged

# From paths (K, n, B), the lag matrices and impacts of the draws that could be fitted.
Refit = Callable[[Floats], tuple[Floats, Floats]]
_BATCH_CELLS = 100_000  # A batch of paths stays in the processor's cache.


@dataclass(frozen=True)
class Dynamics:
    """y_t = A_1 y_(t-1) + ... + A_p y_(t-p) + (given terms) + P e_t."""

    names: list[str]
    lags: Floats  # (p, K, K)
    covariance: Floats
    impact: Floats

    def responses(self, spec: SystemSpec) -> Floats:
        """The responses to shocks of the size asked for."""
        impact = sized(self.impact, spec)
        if not np.isfinite(impact).all():
            raise ModelError(
                "A shock has no impact on its own variable, so `shock_unit` cannot be unit."
            )
        return responses.moving_average(self.lags, spec.horizon, impact)

    def tables(self, spec: SystemSpec, draws: Floats | None) -> dict[str, Columns]:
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

    def forecast_table(self, y: Floats, drift: Floats, confidence: float) -> Columns:
        """The table `forecast`, given the future (steps, K) of all that is not a lag."""
        values = solve(self.lags, y[-len(self.lags) :], drift).T.ravel()
        errors = np.sqrt(
            responses.error_variances(self.lags, self.covariance, len(drift))
        ).T.ravel()
        margin = critical_value(confidence) * errors
        return grid(variable=self.names, horizon=range(1, len(drift) + 1)) | {
            "value": values,
            "std_error": errors,
            "lower": values - margin,
            "upper": values + margin,
        }


def sized(impact: Floats, spec: SystemSpec) -> Floats:
    """Impacts (..., K, K) of shocks of `shock_size` in `shock_unit`."""
    own = np.einsum("...ii->...i", impact)[..., None, :] if spec.shock_unit == "unit" else 1
    return np.asarray(impact * spec.shock_size / own)


def lag_matrices(coefficients: Floats) -> Floats:
    """From coefficients on blocks of lags (..., Kp, K) to the matrices (..., p, K, K)."""
    *batch, rows, k = coefficients.shape
    return coefficients.reshape(*batch, rows // k, k, k).mT


def lag_part(lags: Floats, y: Floats) -> Floats:
    """A_1 y_(t-1) + ... + A_p y_(t-p) in the fitted rows (T, K)."""
    return lagged(y, len(lags)) @ lags.mT.reshape(-1, y.shape[1])


def solve_many(lags: Floats, forcing: Floats) -> Floats:
    """The paths (T, K, B) that start from rest and are driven by `forcing` of that shape."""
    p, (steps, k, width) = len(lags), forcing.shape
    paths = np.zeros((k, p + steps, width))
    paths[:, p:] = forcing.swapaxes(0, 1)
    autoregress(paths, np.ascontiguousarray(lags))
    return paths[:, p:].swapaxes(0, 1)


def solve(lags: Floats, first: Floats, forcing: Floats) -> Floats:
    """The path (T, K) that follows the rows `first` (p, K) and is driven by `forcing` (T, K)."""
    path = np.ascontiguousarray(np.vstack([first, forcing]).T)[:, :, None]
    autoregress(path, np.ascontiguousarray(lags))
    return path[:, len(lags) :, 0].T


def positive_definite(matrices: Floats) -> Mask:
    """Which of some covariances (B, K, K) have a Cholesky factor that is more than rounding."""
    rest = np.ascontiguousarray(np.moveaxis(matrices, 0, -1))
    sound = np.ones(len(matrices), bool)
    for j in range(len(rest)):
        sound &= rest[0, 0] > 1e-12 * abs(matrices[:, j, j])
        rest = rest[1:, 1:] - rest[1:, :1] * (rest[:1, 1:] / rest[0, 0])
    return sound


def bootstrap(
    lags: Floats, y: Floats, residuals: Floats, refit: Refit, spec: SystemSpec, context: Context
) -> Floats | None:
    """Responses (B, H + 1, K, K) of series rebuilt from their first rows and redrawn residuals."""
    if not spec.bootstrap:
        return None
    kept, count = np.empty((spec.horizon + 1, *lags.shape[1:], spec.bootstrap)), 0
    for paths in _rebuilt(lags, y, residuals, spec.bootstrap, context):
        drawn, impacts = refit(paths)
        batch = responses.moving_average(drawn, spec.horizon, sized(impacts, spec))
        batch = np.moveaxis(batch, 0, -1)
        if not (finite := np.isfinite(batch).all(axis=(0, 1, 2))).all():
            batch = batch[..., finite]
        kept[..., count : count + batch.shape[-1]] = batch
        count += batch.shape[-1]
    if failed := spec.bootstrap - count:
        context.warn(
            "bootstrap_draws_failed",
            f"{failed:,} of {spec.bootstrap:,} draws were singular or did not converge. The bands "
            "rest on the others, if there are any.",
        )
    return np.moveaxis(kept[..., :count], -1, 0)


def _rebuilt(
    lags: Floats, y: Floats, residuals: Floats, count: int, context: Context
) -> Iterator[Floats]:
    """Batches of paths (K, n, B). Each overwrites the last, since fresh memory is slow to touch."""
    (n, k), p = y.shape, len(lags)
    drift = np.ascontiguousarray((y[p:] - lag_part(lags, y) - residuals).T)
    errors = np.ascontiguousarray((residuals - residuals.mean(axis=0)).T)
    width = max(_BATCH_CELLS // max(n * k, (k * p) ** 2) // 16, 1) * 16  # Whole vectors.
    memory = np.empty(k * n * width)
    for done in range(0, count, width):
        context.progress(done / count)
        picks = context.rng.integers(n - p, size=(n - p, min(width, count - done)), dtype="u4")
        paths = memory[: k * n * picks.shape[1]].reshape(k, n, -1)
        paths[:, :p] = y[:p].T[:, :, None]
        redraw(paths, drift, errors, picks)
        autoregress(paths, np.ascontiguousarray(lags))
        yield paths


def require_regular(covariance: Floats, names: list[str]) -> None:
    """Refuse a residual covariance from which no shocks can be told apart."""
    for count, name in enumerate(names, start=1):
        if not positive_definite(covariance[None, :count, :count])[0]:
            raise ModelError(
                f"The residual covariance is not positive definite: {quoted(name)} has no error "
                "of its own, as when it is collinear with the variables before it.",
                code="collinear_terms",
            )
