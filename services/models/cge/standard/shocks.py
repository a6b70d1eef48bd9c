"""A scenario's parameters."""

import numpy as np

from schemas.errors import ModelError
from schemas.names import quoted
from services.models.cge.solver import Parameters
from services.models.cge.standard.accounts import Sets
from services.models.cge.standard.spec import PolicyScenario

# What each parameter must stay above, for prices and quantities to be positive.
_FLOORS = {
    "tariff": -1,
    "production_tax": -1,
    "import_price": 0,
    "export_price": 0,
    "productivity": 0,
    "endowment": 0,
}


def shocked(benchmark: Parameters, scenario: PolicyScenario, sets: Sets) -> Parameters:
    """The benchmark's parameters after each shock in turn."""
    parameters = {name: values.copy() for name, values in benchmark.items()}
    owners = {"endowment": sets.factors, "direct_tax": sets.households, "transfer": sets.households}
    for shock in scenario.shocks:
        values, accounts = parameters[shock.parameter], owners.get(shock.parameter, sets.sectors)
        hit = accounts.places(shock.accounts) if shock.accounts else ...
        if shock.set is not None:
            values[hit] = shock.set
        elif shock.multiply is not None:
            values[hit] *= shock.multiply
        else:
            values[hit] += shock.add or 0
    for name, values in parameters.items():
        if not (np.isfinite(values) & (values > _FLOORS.get(name, -np.inf))).all():
            raise ModelError(
                f"The scenario {quoted(scenario.name)} has no solution: '{name}' must stay finite "
                f"and above {_FLOORS.get(name, -np.inf)}.",
                code="no_solution",
            )
    return parameters
