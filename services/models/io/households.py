"""Closing the model with households (Miyazawa 1976)."""

from schemas.errors import ModelError
from services.models.core.numerics.arrays import Floats


def income_multiplier(income_effects: Floats, consumption: Floats, case: str) -> float:
    """The multiplier k = 1 / (1 - w'La), from w'L and consumption a per unit of income.

    w'La reaches 1 just when the spectral radius of A + a w' does.
    """
    respent = float(income_effects @ consumption)
    if not respent < 1 - 1e-12:
        raise ModelError(
            f"{case} is not productive: a unit of income, once spent, yields {respent:.6g} of "
            "income again, so the spectral radius is not below 1. Check that household income "
            "covers all that pays for consumption.",
            code="not_productive",
        )
    return 1 / (1 - respent)
