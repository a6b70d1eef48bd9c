"""A scenario's parameters."""

from collections.abc import Mapping, Sequence

import numpy as np

from schemas.errors import ModelError
from schemas.names import quoted
from services.models.cge.solver import Parameters
from services.models.cge.specs import Change
from services.models.core.data.matrix import Axis

# What each parameter must stay above, for prices and quantities to be positive.
_FLOORS = {
    "tariff": -1,
    "sales_tax": -1,
    "export_tax": -1,
    "administered_price": 0,
    "exchange_rate": 0,
    "government_demand": 0,
    "production_tax": -1,
    "import_price": 0,
    "export_price": 0,
    "productivity": 0,
    "endowment": 0,
}


def shocked(
    benchmark: Parameters, scenario: str, shocks: Sequence[Change], owners: Mapping[str, Axis]
) -> Parameters:
    """The benchmark's parameters after each shock in turn. `owners` has each one's accounts."""
    parameters = {name: values.copy() for name, values in benchmark.items()}
    for shock in shocks:
        values, accounts = parameters[shock.parameter], owners[shock.parameter]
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
                f"The scenario {quoted(scenario)} has no solution: '{name}' must stay finite "
                f"and above {_FLOORS.get(name, -np.inf)}.",
                code="no_solution",
            )
    return parameters
