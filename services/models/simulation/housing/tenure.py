"""Who lives where: moving in, letting and rent."""

import numba
import numpy as np
from numpy.random import Generator

from services.models.core.numerics.arrays import Integers
from services.models.core.numerics.compiled import kernel
from services.models.simulation.housing.state import (
    HOUSEHOLDS,
    HOUSES,
    INTEGERS,
    NOBODY,
    NOWHERE,
    THE_MONTH,
    Record,
    Records,
)


@kernel(numba.void(HOUSEHOLDS, HOUSES, THE_MONTH))
def pay_rent(households: Records, houses: Records, month: Record) -> None:
    """Tenants pay the going rent out of spending, or leave if it would take more than all of it."""
    for house in houses:
        if house["occupant"] == NOBODY or house["occupant"] == house["owner"]:
            continue
        tenant, rent = households[house["occupant"]], month["rent"] * house["value"]
        if rent > tenant["spending"]:
            tenant["home"], house["occupant"] = NOWHERE, NOBODY
        elif house["owner"] != NOBODY:
            households[house["owner"]]["wealth"] += rent


@kernel(numba.void(HOUSEHOLDS, HOUSES))
def move_in(households: Records, houses: Records) -> None:
    """A household's first house is its home, and any tenant there has to leave."""
    for place in range(len(houses)):
        house = houses[place]
        if house["owner"] == NOBODY or households[house["owner"]]["owns_home"]:
            continue
        owner = households[house["owner"]]
        if owner["home"] != NOWHERE:
            houses[owner["home"]]["occupant"] = NOBODY
        if house["occupant"] != NOBODY:
            households[house["occupant"]]["home"] = NOWHERE
        owner["home"], owner["owns_home"], house["occupant"] = place, True, house["owner"]


@kernel(numba.void(HOUSEHOLDS, HOUSES, INTEGERS, INTEGERS, INTEGERS, INTEGERS))
def _take_vacancies(
    households: Records,
    houses: Records,
    seekers: Integers,
    vacancies: Integers,
    n_affordable: Integers,
    below: Integers,
) -> None:
    # From below[k] one descends to the dearest of the first k vacancies that is still free,
    # counted from 1. Halving these chains on the way keeps a month's matching nearly linear.
    for row in range(len(seekers)):
        k = n_affordable[row]
        while below[k] != k:
            below[k] = below[below[k]]
            k = below[k]
        if k > 0:
            below[k] = k - 1
            households[seekers[row]]["home"] = vacancies[k - 1]
            houses[vacancies[k - 1]]["occupant"] = seekers[row]


def let_houses(households: Records, houses: Records, month: Record, rng: Generator) -> None:
    """In random order, the unhoused take the dearest vacancy within their housing budgets."""
    vacancies = np.flatnonzero((houses["occupant"] == NOBODY) & (houses["owner"] != NOBODY))
    vacancies = vacancies[np.argsort(houses["value"][vacancies], kind="stable")]
    rents = month["rent"] * houses["value"][vacancies]
    seekers = rng.permutation(
        np.flatnonzero(households["present"] & (households["home"] == NOWHERE))
    )
    n_affordable = np.searchsorted(rents, households["housing_budget"][seekers], "right")
    _take_vacancies(households, houses, seekers, vacancies, n_affordable, np.arange(len(rents) + 1))
