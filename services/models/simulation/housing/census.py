"""The month's figures, counted from the agents' own records."""

import numba
import numpy as np

from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.compiled import kernel
from services.models.simulation.housing.state import (
    HOUSEHOLDS,
    HOUSES,
    NOBODY,
    NOWHERE,
    THE_RULES,
    Record,
    Records,
)


@kernel(numba.float64[::1](HOUSEHOLDS, THE_RULES))
def _count_households(households: Records, rules: Record) -> Floats:
    totals = np.zeros(7)
    for household in households:
        if household["present"]:
            totals[0] += 1
            totals[1] += household["owns_home"]
            totals[2] += household["home"] == NOWHERE
            totals[3] += household["age"] < 12 * rules["retirement_age"]
            totals[4] += household["idle_months"] > 0
            totals[5] += household["income"]
            totals[6] += household["wealth"]
    return totals


@kernel(numba.float64[::1](HOUSES))
def _count_houses(houses: Records) -> Floats:
    totals = np.zeros(6)
    for house in houses:
        is_home = house["owner"] == house["occupant"]
        is_let = house["occupant"] != NOBODY and not is_home
        totals[0] += house["listed"]
        totals[1] += house["occupant"] == NOBODY
        totals[2] += house["owner"] != NOBODY and not is_home
        totals[3] += is_let
        totals[4] += is_let * house["value"]
        totals[5] += house["debt"]
    return totals


def census(
    households: Records, houses: Records, sales: Records, rules: Record, month: Record
) -> dict[str, float]:
    """The variables that describe the agents and the month's trade. A mean of none is NaN."""
    present, owners, unhoused, workers, idle, income, wealth = _count_households(households, rules)
    listed, vacant, investments, let, let_value, debt = _count_houses(houses)
    n_sales = np.float64(len(sales))
    return {
        "sale_price_per_m2": (sales["price"] / houses["space"][sales["house"]]).sum() / n_sales,
        "sales": n_sales,
        "listings": listed,
        "bids_per_sale": sales["n_bids"].sum() / n_sales,
        "households": present,
        "dwellings": len(houses),
        "ownership_rate": owners / present,
        "investor_share": investments / len(houses),
        "vacancy_rate": vacant / len(houses),
        "unhoused": unhoused,
        "rent": month["rent"] * let_value / let,
        "debt": debt / present,
        "income": income / present,
        "liquid_wealth": wealth / present,
        "unemployment_rate": idle / workers,
    }
