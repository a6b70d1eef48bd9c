"""The spillover table of Diebold and Yilmaz (2009, 2012)."""

import numpy as np

from services.models.core.contract.output import Columns, grid
from services.models.core.estimation import responses
from services.models.core.estimation.dynamics import Dynamics


def spillover_tables(dynamics: Dynamics, horizon: int) -> tuple[float, dict[str, Columns]]:
    """The index and the tables, from the shares of the forecast error variance at that horizon.

    The index is the mean over the variables of the share that comes from other variables' shocks.
    """
    names = dynamics.names
    paths = responses.moving_average(dynamics.lags, horizon, dynamics.impact)
    shares = responses.variance_shares(paths)[-1]
    across = shares - np.diag(shares.diagonal())
    received, given = across.sum(axis=1), across.sum(axis=0)
    return float(received.mean()), {
        "spillover": grid(response=names, shock=names) | {"share": shares.ravel()},
        "spillover_summary": {
            "variable": names,
            "from_others": received,
            "to_others": given,
            "net": given - received,
        },
    }
