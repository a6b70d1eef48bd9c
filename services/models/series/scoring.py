"""Fisher scoring on many likelihoods at once: one for each start, or for each bootstrap draw."""

from typing import Protocol

import numpy as np

from services.models.core.numerics.arrays import Floats, Integers, Mask
from services.models.core.numerics.halving import halve_steps

_TOLERANCE = 1e-14  # Of g' I^-1 g, for the likelihood of one observation.
_ROUNDING = 1e-13


class Likelihoods(Protocol):
    """Likelihoods per observation, at points (B, k) that belong to the members `which` (B)."""

    def value(self, points: Floats, which: Integers) -> Floats:
        """(B), not finite where the model is undefined."""

    def slope(self, points: Floats, which: Integers) -> tuple[Floats, Floats]:
        """The gradients (B, k) and the expected information (B, k, k)."""


def ascend(
    model: Likelihoods, starts: Floats, most_steps: int = 500
) -> tuple[Floats, Floats, Mask]:
    """The points reached, their values, and whether the gradient vanishes there."""
    points, everyone = starts.copy(), np.arange(len(starts))
    values, converged = model.value(points, everyone), np.zeros(len(starts), bool)
    active = everyone[np.isfinite(values)]
    for _ in range(most_steps):
        if not len(active):
            break
        gradient, information = model.slope(points[active], active)
        scaled, scale = unit_diagonal(information)
        # The small ridge leaves alone the directions in which the likelihood is flat.
        ridged = scaled + 1e-10 * np.eye(scale.shape[1])
        steps = np.linalg.solve(ridged, (gradient / scale)[..., None])[..., 0] / scale
        promise = np.vecdot(gradient, steps)
        moved = _halve_until_higher(model, points, values, active, steps)
        converged[active] = promise < np.where(moved, _TOLERANCE, 1e4 * _TOLERANCE)
        active = active[moved & ~converged[active]]
    return points, np.where(np.isfinite(values), values, -np.inf), converged


def unit_diagonal(information: Floats) -> tuple[Floats, Floats]:
    """Information matrices scaled to a unit diagonal, and the scales."""
    scale = np.sqrt(np.einsum("...ii->...i", information))
    scale = np.where(scale > 0, scale, 1)
    return information / scale[..., None] / scale[..., None, :], scale


def rank_of(information: Floats) -> int:
    """The number of directions about which the data say something."""
    return int((np.linalg.eigvalsh(unit_diagonal(information)[0]) > 1e-12).sum())


def best_of(values: Floats, converged: Mask) -> int:
    """The first start that converged to the highest value; failing that, the highest."""
    peaks = converged & (values > values.max() - 1e-9)
    return int(peaks.argmax() if peaks.any() else values.argmax())


def _halve_until_higher(
    model: Likelihoods, points: Floats, values: Floats, active: Integers, steps: Floats
) -> Mask:
    """Move the active points in place, and say which of them could be moved."""
    points[active], reached, moved = halve_steps(
        points[active],
        steps,
        lambda trials, rows: model.value(trials, active[rows]),
        values[active] - _ROUNDING,
    )
    values[active[moved]] = reached[moved]
    return moved
