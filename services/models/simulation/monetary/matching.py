"""The matching by which labour, machines and consumer goods are traded.

Buyers come in random order. Each sees a random subset of the sellers that have stock, and buys
from the best what its budget allows. Rounds follow until stock or purchasing power is gone
(Riccetti, Russo and Gallegati 2015).
"""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from services.models.core.numerics.arrays import Floats, Integers
from services.models.core.numerics.compiled import inlined, kernel


@dataclass(frozen=True)
class Trades:
    """What each buyer got and paid, and what each seller sold and has left."""

    bought: Floats
    paid: Floats
    sold: Floats
    """Counted apart from `left`, as a vast stock would lose a small sale in rounding."""
    left: Floats


@dataclass(frozen=True)
class Market:
    """A meeting place, with its own stream of random numbers."""

    rng: Generator
    search_share: float

    def trade(self, price: Floats, stock: Floats, budget: Floats, wanted: Floats) -> Trades:
        """Buyers seek the lowest price, for no more than they want and can pay for."""
        left, sold = stock.copy(), np.zeros(len(stock))
        bought, paid = np.zeros(len(budget)), np.zeros(len(budget))
        # Lots decide between equal prices, lest a firm's number be an advantage.
        ranking = np.lexsort((self.rng.random(len(price)), price))
        sellers = ranking[stock[ranking] > 0]
        match(sellers, price, left, sold, budget, wanted, bought, paid, self.search_share, self.rng)
        return Trades(bought, paid, sold, left)

    def hire(self, wage: Floats, vacancies: Floats, jobless: Floats) -> tuple[Floats, Floats]:
        """Each household's pay and each firm's hires. A job is a good whose price is -wage."""
        jobs = self.trade(-wage, vacancies, np.zeros(len(jobless)), jobless)
        return -jobs.paid, jobs.sold


@inlined
def shuffle(items: Integers, count: int, rng: Generator) -> None:
    """Put the first `count` items in random order (Fisher and Yates)."""
    for last in range(count - 1, 0, -1):
        other = int(rng.random() * (last + 1))
        items[last], items[other] = items[other], items[last]


@inlined
def best_seen(n_sellers: int, search_share: float, rng: Generator) -> int:
    """The rank, from 0, of the best seller in a random subset of random size.

    A subset of k among m misses the best r with probability C(m - r, k) / C(m, k). Inverting that
    takes about log m steps, where drawing the subset would take k. Over k uniform from 1 to m the
    probability averages (m - r) / (m (r + 1)), which inverts in one step.
    """
    if search_share == 1:
        draw = 1 - rng.random()
        return int(n_sellers * (1 - draw) / (n_sellers * draw + 1))
    seen = 1 + int(rng.random() * search_share * n_sellers)
    draw, rank, missed = rng.random(), 0, (n_sellers - seen) / n_sellers
    while missed > draw:
        rank += 1
        missed *= (n_sellers - rank - seen) / (n_sellers - rank)
    return rank


@inlined
def affords(money: float, need: float, price: float) -> bool:
    """Whether a buyer wants more, and can pay for one unit or for the fraction that it lacks."""
    return need > 1e-12 and money >= price * min(need, 1.0)


@kernel("void(i8[::1], f8[::1], f8[::1], f8[::1], f8[::1], f8[::1], f8[::1], f8[::1], f8, npy_rng)")
def match(
    sellers: Integers,
    price: Floats,
    stock: Floats,
    sold: Floats,
    budget: Floats,
    wanted: Floats,
    bought: Floats,
    paid: Floats,
    search_share: float,
    rng: Generator,
) -> None:
    """Run the rounds, changing the stocks and the trades. `sellers` are ranked, best first."""
    buyers, n_buyers, first = np.arange(len(budget)), len(budget), 0
    while n_buyers and first < len(sellers):
        staying = 0
        for buyer in buyers[:n_buyers]:
            money, need = budget[buyer] - paid[buyer], wanted[buyer] - bought[buyer]
            if affords(money, need, price[sellers[first]]):
                buyers[staying] = buyer
                staying += 1
        n_buyers = staying
        shuffle(buyers, n_buyers, rng)
        for buyer in buyers[:n_buyers]:
            place = first + best_seen(len(sellers) - first, search_share, rng)
            seller = sellers[place]
            money, need = budget[buyer] - paid[buyer], wanted[buyer] - bought[buyer]
            if not affords(money, need, price[seller]):
                continue
            amount = min(need, stock[seller])
            if amount * price[seller] > money:
                amount = money / price[seller]
            stock[seller] -= amount
            sold[seller] += amount
            bought[buyer] += amount
            paid[buyer] += amount * price[seller]
            if stock[seller] <= 0:
                # The best sell out first, so closing the gap from the front moves few.
                for gap in range(place, first, -1):
                    sellers[gap] = sellers[gap - 1]
                first += 1
                if first == len(sellers):
                    return
