"""Ageing, births and exits; work and income."""

import numba
import numpy as np

from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.compiled import kernel
from services.models.simulation.housing.state import (
    AGES,
    FLOAT_ROWS,
    FLOATS,
    HOUSEHOLDS,
    HOUSES,
    NOBODY,
    THE_MONTH,
    THE_RULES,
    Record,
    Records,
)


@kernel(numba.void(HOUSEHOLDS, AGES, THE_RULES, FLOATS))
def grow_older(households: Records, ages: Records, rules: Record, luck: Floats) -> None:
    """Children are born and leave home, and the oldest households leave the city."""
    for i in range(len(households)):
        household = households[i]
        if not household["present"]:
            continue
        household["age"] += 1
        if household["has_child"]:
            household["child_age"] += 1
            household["has_child"] = household["child_age"] < 12 * rules["child_leaving_age"]
        elif luck[i] < ages[household["age"] // 12]["birth"]:
            household["has_child"] = True
            household["child_age"] = 0
        household["present"] = household["age"] < 12 * rules["exit_age"]


@kernel(numba.void(HOUSEHOLDS, HOUSES))
def wind_up_estates(households: Records, houses: Records) -> None:
    """A departed household's houses pass to an outside estate, which repays their loans."""
    for house in houses:
        if house["occupant"] != NOBODY and not households[house["occupant"]]["present"]:
            house["occupant"] = NOBODY
        if house["owner"] != NOBODY and not households[house["owner"]]["present"]:
            house["owner"] = NOBODY
            house["debt"] = house["instalment"] = 0.0


def income_deciles(households: Records) -> tuple[Floats, float]:
    """The nine bounds between the deciles of pay, and the mean pay of the lowest."""
    pay = np.sort(households["pay"][households["present"]])
    if not len(pay):
        return np.zeros(9), 0.0
    return pay[np.arange(1, 10) * len(pay) // 10], float(pay[: max(len(pay) // 10, 1)].mean())


@kernel(numba.void(HOUSEHOLDS, AGES, THE_RULES, THE_MONTH, numba.float64, FLOATS, FLOAT_ROWS))
def earn(
    households: Records,
    ages: Records,
    rules: Record,
    month: Record,
    benefit: float,
    luck: Floats,
    shocks: Floats,
) -> None:
    """Pay Z grows by the factor 1 + g_age + N + eta, and income is Z (1 + eps).

    Retirees keep their pay. The unemployed get the benefit, and return to the pay they had.
    """
    for i in range(len(households)):
        household = households[i]
        if not household["present"]:
            continue
        years = household["age"] // 12
        if years >= rules["retirement_age"]:
            household["idle_months"] = 0
            household["income"] = household["pay"]
            continue
        if household["idle_months"] > 0:
            household["idle_months"] -= 1
        elif luck[i] < month["job_loss"]:
            household["idle_months"] = rules["unemployment_months"]
        if household["idle_months"] > 0:
            household["income"] = min(benefit, household["pay"])
            continue
        growth = ages[years]["career"] + month["income_growth"]
        lasting = rules["permanent_std_dev"] * shocks[i, 0]
        passing = rules["transitory_std_dev"] * shocks[i, 1]
        household["pay"] = max(household["pay"] * (1 + growth + lasting), month["least_pay"])
        household["income"] = max(household["pay"] * (1 + passing), month["least_pay"])
