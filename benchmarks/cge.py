"""General equilibrium.

The SAMs are dense and invented. The standard model abolishes all tariffs, and the two-region model
cuts one region's transport rates by 30%. Baravard's time is for its whole job, from reading the SAM
through the baseline and the scenario to the tables.

The peer is `scipy.optimize.root` with its default method and numerical derivatives. It is handed
the calibrated model, and solves only the scenario: the same residual function, from the same start.
The outputs must be equal. Each model has one unknown for each of its textbook equations;
substituting some of them out would help numerical derivatives more than exact ones.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import root

from benchmarks.harness import Line, faster, job, measure
from services.models.cge.solver import Parameters, System
from services.models.cge.standard import model as standard
from services.models.cge.standard.spec import StandardSpec
from services.models.cge.two_region import model as two_region
from services.models.cge.two_region.spec import TwoRegionSpec
from services.models.core.contract.context import Context
from tests.support.economies import ACCOUNTS, COMPLETE, labelled, standard_sam, two_region_sam

FREE_TRADE = {
    "accounts": ACCOUNTS,
    "scenarios": [{"name": "free_trade", "shocks": [{"parameter": "tariff", "set": 0}]}],
}
HUB = {
    "transport": "s0",
    "increasing_returns": [f"s{number}" for number in range(1, 8)],
    "complete": COMPLETE,
    "scenarios": [{"name": "hub", "region": "north", "transport_cut": 0.3}],
}


def lines() -> Iterator[Line]:
    """The report."""
    sam, policy = labelled(standard_sam(70)), StandardSpec.model_validate(FREE_TRADE)
    nation, _ = standard.calibrate({"sam": sam}, policy, Context())
    parameters = nation.benchmark | {"tariff": 0 * nation.benchmark["tariff"]}
    yield compare("70 sectors", "cge.standard", FREE_TRADE, sam, nation, parameters)
    sam, hub = labelled(two_region_sam(20)), TwoRegionSpec.model_validate(HUB)
    regions, _ = two_region.calibrate({"sam": sam}, hub, Context())
    rates = regions.transport_rates(hub.scenarios[0])
    yield compare("Two regions of 20", "cge.two_region", HUB, sam, regions, rates)


def compare(
    task: str, name: str, spec: dict[str, Any], sam: pd.DataFrame, economy: Any, changed: Parameters
) -> Line:
    """A whole job against SciPy's solution of its scenario."""
    whole, system = job(name, spec, sam=sam), System(economy)

    def scipy() -> np.ndarray:
        found = root(system.residuals, np.zeros(system.size), (changed,))
        return np.ravel(economy.output * system.variables(found.x).output)

    ours = measure(lambda: whole().columns["sectors"]["output"][-economy.output.size :], 15)
    return faster(f"{task}, {system.size} unknowns", ours, {"SciPy": measure(scipy, 5)}, 10)
