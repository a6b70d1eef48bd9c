"""The residual bootstrap of a system's responses."""

from collections.abc import Callable

import numpy as np

from services.models.core.contract.context import Context
from services.models.core.estimation import responses
from services.models.core.estimation.dynamics import sized
from services.models.core.estimation.resampling import resample
from services.models.core.numerics.arrays import Floats
from services.models.series.kernels import autoregress, redraw
from services.models.series.paths import lag_part
from services.models.series.specs import SystemSpec

# From paths (K, n, B), the lag matrices and impacts of the draws that could be fitted.
Refit = Callable[[Floats], tuple[Floats, Floats]]
_BATCH_CELLS = 100_000  # A batch of paths stays in the processor's cache.


def bootstrap(
    lags: Floats, y: Floats, residuals: Floats, refit: Refit, spec: SystemSpec, context: Context
) -> Floats | None:
    """Responses (B, H + 1, K, K) of series rebuilt from their first rows and redrawn residuals."""
    if not spec.bootstrap:
        return None
    (n, k), p = y.shape, len(lags)
    lags = np.ascontiguousarray(lags)
    drift = np.ascontiguousarray((y[p:] - lag_part(lags, y) - residuals).T)
    errors = np.ascontiguousarray((residuals - residuals.mean(axis=0)).T)
    batch = max(_BATCH_CELLS // max(n * k, (k * p) ** 2) // 16, 1) * 16  # Whole vectors.
    memory = np.empty(k * n * batch)  # Used again by each batch: fresh memory is slow to touch.

    def draw(count: int, rng: np.random.Generator) -> Floats:
        paths = memory[: k * n * count].reshape(k, n, count)
        paths[:, :p] = y[:p].T[:, :, None]
        redraw(paths, drift, errors, rng.integers(n - p, size=(n - p, count), dtype="u4"))
        autoregress(paths, lags)
        drawn, impacts = refit(paths)
        return responses.moving_average(drawn, spec.horizon, sized(impacts, spec))

    return resample(spec.bootstrap, draw, context, batch=batch)
