"""The interbank market, once requirements are known (the paper's equations 1 to 4)."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from services.models.core.numerics.arrays import Floats
from services.models.simulation.interbank.spec import InterbankSpec


@dataclass(frozen=True)
class Trade:
    """The rate, which is NaN without trade, and where each bank's shortage or surplus goes."""

    rate: float
    borrowed: Floats
    lent: Floats
    lending_facility: Floats
    deposit_facility: Floats


def trade(positions: Floats, spec: InterbankSpec) -> Trade:
    """Banks trade until the marginal cost, eta x volume, eats their gain over the facility."""
    shortages, surpluses = np.maximum(-positions, 0), np.maximum(positions, 0)
    if not (shortages.any() and surpluses.any()):
        rate, borrowed, lent = np.nan, np.zeros_like(positions), np.zeros_like(positions)
    elif shortages.sum() >= surpluses.sum():
        gain, borrowed, lent = _match(shortages, surpluses, spec)
        rate = spec.lending_rate_pct - gain
    else:
        gain, lent, borrowed = _match(surpluses, shortages, spec)
        rate = spec.deposit_rate_pct + gain
    return Trade(rate, borrowed, lent, shortages - borrowed, surpluses - lent)


def _match(larger: Floats, smaller: Floats, spec: InterbankSpec) -> tuple[float, Floats, Floats]:
    """What the larger side gains over its facility's rate, and what each side trades."""
    corridor, cost = spec.lending_rate_pct - spec.deposit_rate_pct, spec.trading_cost
    balanced = larger.sum() == smaller.sum()
    if cost == 0:
        return corridor / 2 * balanced, larger * (smaller.sum() / larger.sum()), smaller
    # The most that a borrower and a lender would trade add up to this, whatever the rate.
    room = corridor / cost
    if spec.interbank_rate == "clearing":
        most = _clearing_volume(larger, smaller, room)
    else:
        most = room / 2 if balanced else min(room / 2, smaller.sum() / np.count_nonzero(larger))
    return cost * most, np.minimum(larger, most), np.minimum(smaller, room - most)


def _clearing_volume(larger: Floats, smaller: Floats, room: float) -> float:
    """The cap on each of the larger side's trades at which the two sides trade the same."""

    def imbalance(most: float) -> float:
        return float(np.minimum(larger, most).sum() - np.minimum(smaller, room - most).sum())

    highest = min(room, larger.max())
    return float(brentq(imbalance, 0, highest, xtol=1e-14 * highest))
