"""Liquidity auctions.

Both sides run the Vickrey, uniform and discriminatory auctions for 1,404 banks with the paper's
requirements, on four draws of signals, and must give the same rates, Vickrey payments and
discriminatory revenue. The peer takes the paper's integrals as they are written to SciPy's adaptive
`quad`, with one call for each bank's payment and plain `math` in the integrands.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np
from scipy.integrate import quad
from scipy.special import log_ndtr

from benchmarks.harness import Line, faster, job, measure
from services.models.simulation.interbank.auctions import discriminatory, uniform, vickrey
from services.models.simulation.interbank.experiment import Experiment
from services.models.simulation.interbank.market import Market
from services.models.simulation.interbank.spec import PAPER_MEAN, PAPER_STD_DEV, InterbankSpec


def lines() -> Iterator[Line]:
    """The report."""
    spec, rng = InterbankSpec(signal_std_dev=20, trading_cost=1), np.random.default_rng(0)
    market = Experiment().market(spec)
    draws = [market.draw(rng)[0] for _ in range(4)]
    ours = measure(lambda: [by_baravard(market, signals) for signals in draws], 10)
    peer = measure(lambda: [by_quadrature(spec, signals) for signals in draws])
    yield faster("Three auctions, 1,404 banks", ours, {"adaptive quadrature": peer}, 10)
    analysis = job("simulation.interbank", {})
    yield Line("The default job, 200 runs", measure(lambda: analysis().summary), "", "")


def by_baravard(market: Market, signals: np.ndarray) -> np.ndarray:
    """The uniform and discriminatory rates, the latter's revenue, and each Vickrey payment."""
    bids = discriminatory(market, signals)
    rates = uniform(market, signals).rate, bids.rate
    return np.array([*rates, bids.payments.sum(), *vickrey(market, signals).payments])


def by_quadrature(spec: InterbankSpec, signals: np.ndarray) -> np.ndarray:
    """The same figures, in the paper's notation and with none of our code."""
    n, sm, rho, v = len(signals), float(signals.mean()), spec.correlation, spec.signal_std_dev**2
    r, var = spec.requirement_mean or PAPER_MEAN, (spec.requirement_std_dev or PAPER_STD_DEV) ** 2
    high, width = spec.lending_rate_pct, spec.lending_rate_pct - spec.deposit_rate_pct
    p0, k = high - width / 2, math.exp(-spec.value_scale * spec.trading_cost)
    big_k = v + (1 + (n - 1) * rho) * var
    a, b = v / big_k, (1 - rho) * var / (v + (1 - rho) * var)
    so, sa = math.sqrt((b + (1 - a - b) / n) * v), math.sqrt((1 - a) * n * v)
    spread = math.sqrt(n * big_k - big_k**2 / (var + v))

    def pc(y: float) -> float:
        z = (1 - a) * (y - r) / math.sqrt(2)
        return high - width / 2 * (k * math.erfc(n * z / sa) + (1 - k) * math.erfc(z / so))

    def beta(y: float) -> float:
        density = math.exp(-(((1 - a) * (r - y) / so) ** 2) / 2) / math.sqrt(2 * math.pi)
        return (1 - k) * width * density / so

    def log_g(y: float, s: float) -> float:
        return log_ndtr((n * (y - r) - big_k / (var + v) * (s - r)) / spread)

    def p_d(s: float) -> float:
        top = log_g(s, s)
        shading = _integral(lambda y: beta(y) * math.exp((n - 1) * (log_g(y, s) - top)), r, s)
        return pc(s) - b * shading

    def payment(s: float) -> float:
        others, depth = (n * sm - s) / (n - 1), b * (n - 1)
        quantity, kink = r + b * (s - max(sm, r)), r + depth * (r - others)
        return _integral(lambda x: max(p0, pc(others + (x - r) / depth)), 0, quantity, kink)

    top = max(sm, r)
    w_u = b * _integral(lambda y: beta(y) * (r / (r + b * (sm - y))) ** (n - 1), r, top)
    revenue = n * _integral(lambda x: p_d(sm + (r - x) / b), 0, r + b * (sm - top))
    return np.array([pc(top) - w_u, p_d(top), revenue, *map(payment, signals.tolist())])


def _integral(
    f: Callable[[float], float], start: float, end: float, kink: float = math.nan
) -> float:
    points = [kink] if min(start, end) < kink < max(start, end) else None
    return quad(f, start, end, points=points, limit=200)[0]
