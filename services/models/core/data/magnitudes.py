"""Refusing a series from which no second moment can be taken."""

import numpy as np

from schemas.errors import ModelError
from schemas.names import quoted
from services.models.core.numerics.arrays import Floats

# Within this size and its inverse, the fourth powers in tests and Hessians stay finite.
_LARGEST = 1e30


def require_variation(values: Floats, name: str) -> None:
    """Refuse a finite series that is constant up to rounding, or of an extreme size."""
    if len(values) < 2:
        detail = f"{quoted(name)} has too few rows: {len(values)}."
        raise ModelError(detail, code="too_few_rows")
    if np.ptp(values) <= 1e-12 * abs(values).max():
        detail = f"{quoted(name)} is constant in the sample. Leave it out, or widen the sample."
        raise ModelError(detail, code="constant_series")
    require_usual_size(values, name)


def require_usual_size(values: Floats, name: str) -> None:
    """Refuse a series whose powers would overflow or vanish."""
    size = abs(values).max(initial=0)
    if size and not 1 / _LARGEST < size < _LARGEST:
        raise ModelError(f"The values of {quoted(name)} reach {size:.3g}. Change their unit.")
