"""The residual bootstrap of a system's responses."""

from collections.abc import Callable, Iterator

import numpy as np

from services.models.core.contract.context import Context
from services.models.core.estimation import responses
from services.models.core.estimation.dynamics import sized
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
