"""Simulated prices against observed ones. The last axis of every array is months from 0."""

import numpy as np
import pandas as pd

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.names import listing
from services.models.core.contract.context import Context
from services.models.core.numerics.arrays import Floats


def read_observed(table: pd.DataFrame, periods: int, context: Context) -> Floats:
    """The observed price per square metre in months 0 to `periods`, NaN where there is none."""
    months, prices = table["period"].astype(float), table["price_per_m2"].astype(float)
    if (wrong := ~(months >= 0) | (months % 1 != 0) | months.duplicated()).any():
        raise ModelError(
            "The periods of `observed` are months from 0, each given once, but it has "
            f"{listing(table['period'][wrong])}."
        )
    if (wrong := prices.notna() & ~prices.between(1e-12, 1e100)).any():
        raise ModelError(
            "The prices of `observed` must be from 1e-12 to 1e100, and are not in the period "
            f"{listing(table['period'][wrong])}."
        )
    observed: Floats = prices.set_axis(months).reindex(range(periods + 1)).to_numpy()
    if np.isnan(observed).all():
        raise ModelError(f"`observed` has no price in the simulated periods, 0 to {periods}.")
    if beyond := (months > periods).sum():
        detail = Message("Given prices after the last period were not used ({n} in all).", n=beyond)
        context.warn("observations_unused", detail)
    return observed


def theil(actual: Floats, simulated: Floats) -> tuple[Floats, Floats]:
    """Theil's (1961) coefficient where both are known, and the paper's printed form of it.

    U = rms(A - P) / (rms(A) + rms(P)). The paper divides by sqrt(mean A^2 + mean P^2).
    """
    both = np.isfinite(actual - simulated)
    error, a, p = (
        np.sqrt(np.where(both, values**2, 0).sum(axis=-1))
        for values in (actual - simulated, actual, simulated)
    )
    return error / (a + p), error / np.hypot(a, p)


def moving_average(prices: Floats, months: int) -> Floats:
    """The mean of each month and those before it, of which the first months have fewer."""
    return np.asarray(pd.DataFrame(prices.T).rolling(months, min_periods=1).mean()).T


def yearly_growth_pct(prices: Floats) -> Floats:
    """Growth over twelve months."""
    growth = np.full(prices.shape, np.nan)
    growth[..., 12:] = 100 * (prices[..., 12:] / prices[..., :-12] - 1)
    return growth


def yearly_index(prices: Floats) -> Floats:
    """The mean of the known months of each year (1-12, 13-24, ...), relative to the first known."""
    months = pd.DataFrame(np.atleast_2d(prices).T[1:])
    means = months.groupby(months.index // 12).mean()
    return np.asarray(means / means.bfill().iloc[0]).T


def compared(observed: Floats, smoothed: Floats) -> dict[str, tuple[Floats, Floats]]:
    """The observed path and the runs' paths, by the measure on which they are compared."""
    same_months = np.where(np.isnan(observed), np.nan, smoothed)
    return {
        "price_per_m2": (observed, smoothed),
        "growth_pct": (yearly_growth_pct(observed), yearly_growth_pct(smoothed)),
        "yearly_index": (yearly_index(observed)[0], yearly_index(same_months)),
    }
