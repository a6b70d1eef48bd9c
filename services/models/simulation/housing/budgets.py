"""Saving, instalments and credit."""

import numba

from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.compiled import kernel
from services.models.simulation.housing.state import (
    AGES,
    CHILDLESS,
    FLOATS,
    HOUSEHOLDS,
    HOUSES,
    INVESTOR,
    PARENT,
    SENIOR,
    THE_MONTH,
    THE_RULES,
    Record,
    Records,
)


@kernel(numba.void(HOUSEHOLDS, AGES, FLOATS, FLOATS))
def save(households: Records, ages: Records, deciles: Floats, housing_shares: Floats) -> None:
    """The share S of income is saved, and the decile's share alpha of the rest is for housing."""
    for household in households:
        if not household["present"]:
            continue
        at_age = ages[household["age"] // 12]
        rate = at_age["parent_saving"] if household["has_child"] else at_age["saving"]
        decile = 0
        for bound in deciles:
            decile += household["income"] > bound
        household["wealth"] += rate * household["income"]
        household["spending"] = (1 - rate) * household["income"]
        household["housing_budget"] = housing_shares[decile] * household["spending"]


@kernel(numba.void(HOUSEHOLDS, HOUSES))
def pay_instalments(households: Records, houses: Records) -> None:
    """A home's instalment comes out of spending and then of wealth; a let house's out of wealth.

    Nobody defaults: what cannot be paid stays on the loan.
    """
    for house in houses:
        if house["debt"] == 0:
            continue
        owner = households[house["owner"]]
        owed = house["debt"] * (1 + house["loan_rate"])
        due = min(house["instalment"], owed)
        from_spending = min(due, owner["spending"]) if house["occupant"] == house["owner"] else 0.0
        from_wealth = min(due - from_spending, owner["wealth"])
        owner["wealth"] -= from_wealth
        house["debt"] = owed - from_spending - from_wealth
        if house["debt"] <= 1e-9 * house["instalment"]:  # Only rounding is left.
            house["debt"] = house["instalment"] = 0.0


@kernel(numba.void(HOUSEHOLDS, HOUSES, THE_RULES, THE_MONTH))
def plan_purchases(households: Records, houses: Records, rules: Record, month: Record) -> None:
    """With wealth W and credit M, a buyer can pay min(W + M, W / (1 - LTV)).

    An owner would buy as an investor, but not while its home is for sale.
    """
    for household in households:
        household["buying_budget"] = 0.0
        if not household["present"]:
            continue
        if household["owns_home"]:
            if houses[household["home"]]["listed"]:
                continue
            household["kind"] = INVESTOR
        elif household["has_child"]:
            household["kind"] = PARENT
        else:
            household["kind"] = (
                SENIOR if household["age"] >= 12 * rules["senior_age"] else CHILDLESS
            )
        request = household["housing_budget"] * month["credit_multiple"]
        household["credit"] = min(request, month["loan_ceiling"])
        household["buying_budget"] = min(
            household["wealth"] + household["credit"],
            household["wealth"] / (1 - rules["loan_to_value"]),
        )
