"""The one rule for an exact fit, or an outcome that the effects absorb.

Its residuals are rounding noise, and so is every ratio to them: a slope of 1e-30 can come out as
significant. The model warns, and reports `Estimates.without_errors` and null tests.
"""

import numpy as np

from schemas.messages import Message
from services.models.core.contract.context import Context
from services.models.core.numerics.arrays import Floats

_ROUNDING = 1e-12
_ITERATION = 1e-9  # Effects are absorbed by iteration, which leaves more than rounding.


def is_rounding_noise(ssr: float, size: float, variation: float) -> bool:
    """Whether residuals with this sum of squares are too small to be real.

    `size` is the length of what was subtracted to get them: that of y as the data have it, plus
    `LeastSquares.terms_size`. `variation` is the length of y about its mean.
    """
    return bool(np.sqrt(ssr) <= _ROUNDING * size + _ITERATION * variation)


def check_perfect_fit(
    residuals: Floats, y: Floats, name: str, context: Context, terms_size: float = 0.0
) -> bool:
    """Whether a fit of y, as it was before any demeaning, is perfect. Warns if so."""
    size = float(np.linalg.norm(y)) + terms_size
    is_perfect = is_rounding_noise(
        float(np.vdot(residuals, residuals)), size, float(np.linalg.norm(y - y.mean()))
    )
    if is_perfect:
        warn_of_perfect_fit(context, name)
    return is_perfect


def warn_of_perfect_fit(context: Context, name: str) -> None:
    """Say that an outcome is explained exactly."""
    detail = Message(
        "The regressors or the effects explain {y:label} exactly, so there are no standard errors "
        "or tests. Check whether it was computed from them, or never varies within an effect.",
        y=name,
    )
    context.warn("perfect_fit", detail)
