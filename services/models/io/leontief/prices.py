"""The Leontief price model."""

import numpy as np

from schemas.errors import ModelError
from schemas.names import quoted
from services.models.core.data.matrix import Axis
from services.models.core.numerics.arrays import Floats
from services.models.io.inverse import Technology
from services.models.io.leontief.spec import PriceScenario
from services.models.io.table.accounts import IoTable


def price_changes(table: IoTable, technology: Technology, scenario: PriceScenario) -> Floats:
    """Solve dp' = dp'A + r', except that some sectors' prices are set.

    A set price is a further cost push on its sector, of the size that yields it. That takes a
    system only as large as the number of such sectors, and no new inverse.
    """
    amounts = table.rows | table.measures
    inputs, direct = Axis(amounts, "input"), table.per_output(np.array(list(amounts.values())))
    rates = np.array(list(scenario.inputs.values()))
    changes: Floats = rates @ direct[inputs.places(scenario.inputs)] @ technology.leontief
    if not scenario.prices:
        return changes
    fixed, wanted = table.sectors.places(scenario.prices), list(scenario.prices.values())
    reach = technology.leontief[fixed]
    try:
        changes += np.linalg.solve(reach[:, fixed].T, wanted - changes[fixed]) @ reach
    except np.linalg.LinAlgError:
        raise ModelError(
            f"The price scenario {quoted(scenario.name)} has no solution. Set other prices.",
            code="no_solution",
        ) from None
    changes[fixed] = wanted
    return changes
