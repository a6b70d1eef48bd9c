"""What a change in prices costs each household, and what the household gets back.

With spending x on an item, a rise d in its price and the compensated elasticity s, the loss is
sum x d (1 + s d/2): the compensating variation to the second order (Banks, Blundell and Lewbel
1996). The government collects x d (1 + s d) on what is still bought.
"""

from dataclasses import dataclass

import numpy as np

from schemas.errors import ModelError
from schemas.names import quoted
from services.models.core.numerics.arrays import Floats, Integers, Mask
from services.models.welfare.incidence.spec import Compensation


@dataclass(frozen=True)
class Households:
    """N households, and their spending on k items."""

    spending: Floats  # (N,): the whole of it
    items: Floats  # (N, k)
    size: Floats
    needs: Floats
    """The equivalence scale."""
    persons: Floats
    """The weight times the size."""
    quantile: Integers


@dataclass(frozen=True)
class Burden:
    """One scenario's amounts for each household, and its budget."""

    first_order_loss: Floats
    loss: Floats
    transfer: Floats
    budget: dict[str, float]

    @classmethod
    def of(
        cls,
        households: Households,
        scenario: Compensation,
        changes: Floats,
        elasticities: Floats,
        is_taxed: Mask,
    ) -> "Burden":
        """From each item's change in price."""
        x, persons = households.items, households.persons
        collected = x @ (is_taxed * changes * (1 + elasticities * changes))
        revenue = float((persons / households.size) @ collected)
        is_paid = households.quantile <= (scenario.poorest or np.inf)
        eligible = float(persons[is_paid].sum())
        each = scenario.transfer or 0.0
        if scenario.recycle:
            if revenue < 0:
                raise ModelError(
                    f"The scenario {quoted(scenario.name)} has no revenue to recycle: it costs the "
                    f"government {-revenue:.6g}. Check `revenue_items`, or give a `transfer`."
                )
            each = scenario.recycle * revenue / eligible
        cost = each * eligible
        budget = {
            "revenue": revenue,
            "cost": cost,
            "balance": revenue * (1 - scenario.recycle) if scenario.recycle else revenue - cost,
            "transfer": each,
            "recipients": eligible if each else 0.0,
        }
        loss = x @ (changes * (1 + elasticities * changes / 2))
        return cls(x @ changes, loss, each * households.size * is_paid, budget)
