"""A first plan, or else the demand that no plan can meet."""

import highspy
import numpy as np
from scipy import sparse

from schemas.errors import ModelError
from schemas.names import listing, quoted
from services.models.core.numerics.arrays import Floats
from services.models.optimization.supply_chain.constraints import Constraints
from services.models.optimization.supply_chain.network import Network
from services.models.optimization.supply_chain.programme import badly_scaled, load

_NAMED = 20


def first_plan(network: Network, rows: Constraints) -> Floats:
    """Flows that meet all demand, from minimizing the total shortfall with everything open."""
    (n_rows, n_columns), n_flows = rows.matrix.shape, len(network.flows)
    demand = network.demands["demand"].to_numpy()
    shortfalls = sparse.eye_array(n_rows, len(demand), k=len(demand) - n_rows)
    highs = load(sparse.hstack([rows.matrix, shortfalls], format="csr"), rows.lower, rows.upper)
    switches, ones = np.arange(n_flows, n_columns, dtype=np.int32), np.ones(n_columns - n_flows)
    highs.changeColsBounds(len(switches), switches, ones, ones)
    slacks = np.arange(n_columns, n_columns + len(demand), dtype=np.int32)
    highs.changeColsCost(len(slacks), slacks, np.ones(len(slacks)))
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise badly_scaled()
    solution = np.maximum(highs.getSolution().col_value, 0) * rows.unit
    short = np.where(solution[slacks] > 1e-9 * demand, solution[slacks], 0)
    if short.any():
        raise _infeasible(network, short)
    return np.asarray(solution[:n_flows])


def _infeasible(network: Network, short: Floats) -> ModelError:
    unmet = network.demands.assign(short=short)[short > 0]
    parts = [
        f"{quoted(row.customer)} lacks {row.short:.10g} of {quoted(row.product)}"
        for row in unmet.nlargest(_NAMED, "short").itertuples()
    ]
    more = f", and {len(unmet) - _NAMED} more demands fall short" if len(unmet) > _NAMED else ""
    return ModelError(
        f"The demand for {listing(unmet['product'].unique(), _NAMED)} cannot be met. The least "
        f"total shortfall is {short.sum():.10g}: in one such plan {', '.join(parts)}{more}. "
        "Add capacity or arcs, or lower the demand.",
        code="infeasible",
    )
