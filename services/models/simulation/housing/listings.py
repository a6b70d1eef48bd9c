"""Which houses are for sale, and which of them each buyer wants."""

import numba
import numpy as np

from services.models.core.numerics.arrays import Floats, Integers
from services.models.core.numerics.compiled import inlined, kernel
from services.models.simulation.housing.state import (
    AGES,
    FLOAT_ROWS,
    FLOATS,
    HOUSEHOLDS,
    HOUSES,
    INTEGER_ROWS,
    INTEGERS,
    INVESTOR,
    NOBODY,
    NOWHERE,
    THE_MONTH,
    THE_RULES,
    Record,
    Records,
)


@kernel(numba.void(HOUSEHOLDS, HOUSES, AGES, THE_RULES, FLOATS))
def list_houses(
    households: Records, houses: Records, ages: Records, rules: Record, luck: Floats
) -> None:
    """Cut unsold listings, and list at the comparable price.

    The builder and estates list all they have. An owner lists the home if the instalment exceeds
    all its spending, or to move. No price is so low that a sale could leave a loan unpaid.
    """
    for house in houses:
        if house["listed"]:
            asking = house["list_price"] * (1 - rules["price_cut"])
        else:
            asking = house["value"]
            if house["owner"] == NOBODY:
                house["listed"] = True
            elif house["owner"] == house["occupant"]:
                owner = households[house["owner"]]
                moves = luck[house["owner"]] < ages[owner["age"] // 12]["moving"]
                house["listed"] = moves or house["instalment"] > owner["spending"]
        covers_debt = house["debt"] / (1 - rules["valuation_width"])
        house["list_price"] = max(asking, covers_debt, house["least_price"])


@inlined
def expected_return(house: Record, credit: float, rules: Record, month: Record) -> float:
    """(Rent + appreciation - interest) / ((1 - LTV) P), over the coming year."""
    price = house["list_price"]
    rent = 12 * month["rent"] * house["value"]
    interest = 12 * month["interest"] * min(credit, rules["loan_to_value"] * price)
    gain: float = (rent + month["appreciation"] * price - interest) / price
    return gain / (1 - float(rules["loan_to_value"]))


@kernel(
    numba.void(
        INTEGER_ROWS, HOUSEHOLDS, HOUSES, INTEGERS, INTEGERS, FLOAT_ROWS, THE_RULES, THE_MONTH
    )
)
def _fill_shortlists(
    shortlists: Integers,
    households: Records,
    offers: Records,
    buyers: Integers,
    n_affordable: Integers,
    preferences: Floats,
    rules: Record,
    month: Record,
) -> None:
    ranks = np.empty(rules["search_size"])
    for row in range(len(buyers)):
        buyer, length = households[buyers[row]], 0
        for seen in range(min(n_affordable[row], rules["search_size"])):
            offer = n_affordable[row] - 1 - seen
            if buyer["kind"] == INVESTOR:
                rank = -expected_return(offers[offer], buyer["credit"], rules, month)
                if -rank < month["alternative_return"]:
                    continue
            else:
                rank = preferences[buyer["kind"], offers[offer]["segment"]]
            place = length
            while place > 0 and ranks[place - 1] > rank:
                ranks[place], shortlists[row, place] = ranks[place - 1], shortlists[row, place - 1]
                place -= 1
            ranks[place], shortlists[row, place] = rank, offer
            length += 1


def search(
    households: Records,
    offers: Records,
    buyers: Integers,
    preferences: Floats,
    rules: Record,
    month: Record,
) -> Integers:
    """A row for each buyer: the Ns dearest offers within its budget, best first, then `NOWHERE`.

    `offers` are the listed houses from the cheapest up. Those who seek a home rank them by size
    and distance. Investors rank them by return, and leave out those that other assets beat.
    """
    n_affordable = np.searchsorted(
        offers["list_price"], households["buying_budget"][buyers], "right"
    )
    shortlists = np.full((len(buyers), rules["search_size"]), NOWHERE)
    _fill_shortlists(
        shortlists, households, offers, buyers, n_affordable, preferences, rules, month
    )
    return shortlists
