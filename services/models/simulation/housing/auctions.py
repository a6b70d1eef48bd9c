"""Rounds of sealed-bid, second-price auctions, and their settlement."""

import numba
import numpy as np

from services.models.core.numerics.arrays import Floats, Integers
from services.models.core.numerics.compiled import inlined, kernel
from services.models.simulation.housing.state import (
    FLOAT_ROWS,
    FLOATS,
    HOUSEHOLDS,
    HOUSES,
    INTEGER_ROWS,
    NOBODY,
    NOWHERE,
    SALE,
    SALES,
    THE_MONTH,
    THE_RULES,
    Record,
    Records,
)


@inlined
def _place_bid(lot: Record, bidder: int, bid: float) -> None:
    """Keep the best bid, and as the price the second best. The earlier of equal bids wins."""
    lot["n_bids"] += 1
    lot["price"] = max(lot["price"], min(bid, lot["bid"]))
    if bid > lot["bid"]:
        lot["buyer"], lot["bid"] = bidder, bid


@kernel(numba.void(SALES, FLOATS, INTEGER_ROWS, FLOATS, FLOAT_ROWS, numba.float64))
def _hold_rounds(
    lots: Records, asking: Floats, shortlists: Integers, budgets: Floats, luck: Floats, width: float
) -> None:
    n_bidders, n_rounds = shortlists.shape
    next_choice, sold = np.zeros(n_bidders, np.int64), np.zeros(len(lots), np.int64)
    for _ in range(n_rounds):
        for bidder in range(n_bidders):
            for choice in range(next_choice[bidder], n_rounds):
                offer = shortlists[bidder, choice]
                if offer == NOWHERE:
                    break
                next_choice[bidder] = choice + 1
                if not sold[offer]:
                    value = asking[offer] * (1 + width * (2 * luck[bidder, choice] - 1))
                    _place_bid(lots[offer], bidder, min(value, budgets[bidder]))
                    break
        for offer in range(len(lots)):
            lot = lots[offer]
            if lot["n_bids"] > 0:
                sold[offer], next_choice[lot["buyer"]] = 1, n_rounds
            if lot["n_bids"] == 1:
                lot["price"] = min(lot["bid"], asking[offer])


def auction(
    asking: Floats, shortlists: Integers, budgets: Floats, luck: Floats, width: float
) -> Records:
    """The sales, with houses as places in `asking` and buyers as rows of `shortlists`.

    In each round everyone who has not yet won bids on its best unsold choice: a value uniform on
    (1 - bd) P to (1 + bd) P, cut to its budget. The winner pays the second bid, so n bidders pay
    P (1 + bd (n - 3)/(n + 1)) on average (Vickrey 1961). A lone bidder pays at most P.
    """
    lots = np.zeros(len(asking), SALE)
    lots["house"] = np.arange(len(asking))
    _hold_rounds(lots, asking, shortlists, budgets, luck, width)
    return lots[lots["n_bids"] > 0]


@kernel(numba.float64(HOUSEHOLDS, HOUSES, SALES, THE_RULES, THE_MONTH))
def settle(
    households: Records, houses: Records, sales: Records, rules: Record, month: Record
) -> float:
    """Repay each seller's loan, issue the buyer's and empty the house. Gives outsiders' take."""
    outside_receipts = 0.0
    for sale in sales:
        house, buyer, price = houses[sale["house"]], households[sale["buyer"]], sale["price"]
        if house["occupant"] != NOBODY:
            leaver = households[house["occupant"]]
            leaver["home"], leaver["owns_home"] = NOWHERE, False
        # Listings and budgets keep both balances from going below 0, but for rounding.
        if house["owner"] == NOBODY:
            outside_receipts += price
        else:
            households[house["owner"]]["wealth"] += max(price - house["debt"], 0.0)
        sale["loan"] = min(buyer["credit"], rules["loan_to_value"] * price)
        buyer["wealth"] = max(buyer["wealth"] + sale["loan"] - price, 0.0)
        house["owner"], house["occupant"], house["listed"] = sale["buyer"], NOBODY, False
        house["debt"], house["loan_rate"] = sale["loan"], month["interest"]
        house["instalment"] = sale["loan"] * month["annuity"]
    return outside_receipts
