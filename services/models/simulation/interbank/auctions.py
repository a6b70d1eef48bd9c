"""The four mechanisms: signals in, quantities and payments out. Numbers are the paper's."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr

from services.models.core.numerics.arrays import Floats
from services.models.simulation.interbank.market import Market
from services.models.simulation.interbank.shading import (
    discriminatory_shading,
    shading_area,
    uniform_shading,
)
from services.models.simulation.interbank.spec import Mechanism

_FLAT = 1e-8


@dataclass(frozen=True)
class Sale:
    """The rate of the last unit sold, and what each bank gets and pays."""

    rate: float
    quantities: Floats
    payments: Floats
    shading: float = 0
    fell_back: bool = False
    """Whether competitive quantities stand in for a linearization that broke down."""


def posted_price(market: Market, signals: Floats) -> Sale:
    """Each bank buys what it expects to need at the target rate."""
    quantities = market.mean + market.private_weight * (signals - market.mean)
    return Sale(market.target, quantities, market.target * quantities)


def vickrey(market: Market, signals: Floats) -> Sale:
    """Banks bid their values, and pay the area under the supply that the others leave (17)."""
    _, rate, quantities = _competitive(market, signals)
    others = (signals.sum() - signals) / (market.n - 1) - market.mean
    depth = market.own_weight * (market.n - 1)
    first, last = others - market.mean / depth, others + (quantities - market.mean) / depth
    premium = depth * (market.premium_area(last) - market.premium_area(first))
    return Sale(rate, quantities, market.target * quantities + premium)


def uniform(market: Market, signals: Floats) -> Sale:
    """All pay the clearing rate, so those who want most hold back most (37-39)."""
    excess, rate, quantities = _competitive(market, signals)
    shading, flat = uniform_shading(market, excess), _is_flat(market, excess)
    if shading and not flat:
        held_back = shading / (market.mean * market.slope(excess) + shading)
        quantities = quantities - held_back * (quantities - market.mean)
    return Sale(rate - shading, quantities, (rate - shading) * quantities, shading, flat)


def discriminatory(market: Market, signals: Floats) -> Sale:
    """Each pays its own bids (49-51). The average bank's payment is shared out by quantity."""
    excess, rate, quantities = _competitive(market, signals)
    shading, flat = discriminatory_shading(market, np.array([excess]))[0], _is_flat(market, excess)
    average = quantities.mean()
    if shading and not flat:
        ratios = _log_mills(market, excess, signals - market.mean) - _log_mills(
            market, excess, excess
        )
        strategic = quantities - shading / market.slope(excess) * np.expm1(ratios)
        flat = not np.abs(strategic - quantities).max() <= market.n * market.mean
        quantities = quantities if flat else strategic
    # The average bank's bid for its first unit is the rate at this excess.
    highest = max(excess + average / market.own_weight, excess)
    area = market.premium_area(highest) - market.premium_area(excess)
    premium = market.own_weight * (area - shading_area(market, excess, highest))
    revenue = market.n * (market.target * average + premium)
    payments = revenue * quantities / (quantities.sum() or 1)
    return Sale(rate - shading, quantities, payments, shading, flat)


MECHANISMS: dict[Mechanism, Callable[[Market, Floats], Sale]] = {
    "posted_price": posted_price,
    "vickrey": vickrey,
    "uniform": uniform,
    "discriminatory": discriminatory,
}


def _competitive(market: Market, signals: Floats) -> tuple[float, float, Floats]:
    """The excess, rate and quantities of truthful bids (20-21), with the target as a floor."""
    excess = max(float(signals.mean()) - market.mean, 0)
    quantities = market.mean + market.own_weight * (signals - market.mean - excess)
    return excess, float(market.competitive_rate(excess)), quantities


def _is_flat(market: Market, excess: float) -> bool:
    """Whether values barely move with quantity, so that (37) and (50) divide nothing by nothing."""
    return excess > 0 and bool(market.slope(excess) <= _FLAT * market.slope(0))


def _log_mills(market: Market, excess: float, own_excess: Floats | float) -> Floats:
    """log(G / g) at an excess, for a bank with this signal, up to a constant."""
    z = (excess - market.inferred_share * own_excess) / market.inferred_std_dev
    return np.asarray(log_ndtr(z) + z**2 / 2)
