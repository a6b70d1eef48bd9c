"""The records that the rules act on. Only the present month is held, never an agent's history."""

from dataclasses import dataclass
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

Records = NDArray[Any]
Record = Any

NOBODY = -1  # As an owner, the outside builder or a departed household's estate.
NOWHERE = -1
PARENT, CHILDLESS, SENIOR, INVESTOR = range(4)


def _record(**fields: type) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


HOUSEHOLD = _record(
    present=bool,  # A departed household's record waits for an entrant.
    has_child=bool,
    owns_home=bool,
    age=int,  # In months, like the child's.
    child_age=int,
    idle_months=int,  # What is left of a spell without work.
    home=int,
    kind=int,  # How it ranks listings.
    pay=float,  # The lasting part of income.
    income=float,
    wealth=float,  # Liquid.
    spending=float,  # What is not saved of this month's income.
    housing_budget=float,
    credit=float,
    buying_budget=float,
)
HOUSE = _record(
    listed=bool,
    segment=int,  # Its district and size class.
    owner=int,
    occupant=int,
    space=float,  # Area times quality.
    value=float,  # At the price of comparable sales.
    least_price=float,
    list_price=float,
    debt=float,
    loan_rate=float,
    instalment=float,
)
SALE = _record(house=int, buyer=int, n_bids=int, bid=float, price=float, loan=float)
# Monthly rates at each year of age.
AGE = _record(birth=float, moving=float, career=float, saving=float, parent_saving=float)
# The spec's constants that the compiled rules read, under the spec's names.
RULES = _record(
    child_leaving_age=int,
    senior_age=int,
    retirement_age=int,
    exit_age=int,
    unemployment_months=int,
    loan_months=int,
    search_size=int,
    transitory_std_dev=float,
    permanent_std_dev=float,
    loan_to_value=float,
    valuation_width=float,
    price_cut=float,
)
# The conditions of one month. Rates are monthly, but for the two that investors compare.
MONTH = _record(
    households=int,
    dwellings=int,
    interest=float,
    rent=float,
    annuity=float,  # The instalment on a loan of 1.
    credit_multiple=float,  # The loan requested for a housing budget of 1.
    loan_ceiling=float,
    income_growth=float,
    income_level=float,
    least_pay=float,
    job_loss=float,
    alternative_return=float,
    appreciation=float,
)

# The same as Numba's types, for signatures.
HOUSEHOLDS, HOUSES, SALES, AGES = (numba.from_dtype(d)[::1] for d in (HOUSEHOLD, HOUSE, SALE, AGE))
THE_RULES, THE_MONTH = numba.from_dtype(RULES), numba.from_dtype(MONTH)
FLOATS, INTEGERS = numba.float64[::1], numba.int64[::1]
FLOAT_ROWS, INTEGER_ROWS = numba.float64[:, ::1], numba.int64[:, ::1]


@dataclass
class Market:
    """A run's agents. Both arrays have room for all who will ever be there at once."""

    households: Records
    plots: Records
    n_built: int

    @property
    def houses(self) -> Records:
        """The dwellings that stand."""
        return self.plots[: self.n_built]
