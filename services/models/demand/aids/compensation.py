"""What a change in prices costs a household that has the mean budget shares.

With l the changes in log prices, w the shares and e the Hicksian elasticities, the log of the cost
of staying as well off rises, to the second order (Friedman and Levinsohn 2002), by

    sum_i w_i l_i + 1/2 sum_ij w_i (e_ij + [i = j] - w_j) l_i l_j.
"""

import numpy as np

from services.models.core.contract.output import Columns
from services.models.core.numerics.arrays import Floats
from services.models.demand.aids.households import Households
from services.models.demand.aids.spec import AidsSpec
from services.models.demand.elasticities import Demand, Formula
from services.models.demand.reporting import estimate_columns


def compensating_variation(
    demand: Demand, formula: Formula, rows: Households, spec: AidsSpec
) -> Columns:
    """The table `compensating_variation`. The shares are held fixed, as for the elasticities."""
    w, scenarios = rows.mean_shares, spec.price_scenarios
    rates = np.array([[x.prices.get(good, 0.0) for good in spec.names] for x in scenarios])
    logs = np.log1p(rates)

    def share_of_budget(coefficients: Floats) -> Floats:
        expenditure, marshallian = formula(coefficients)
        hicksian = marshallian + expenditure[..., None] * w
        curvature = w[:, None] * (hicksian + np.eye(len(w)) - w)
        return np.asarray(np.exp(logs @ w + (logs @ curvature * logs).sum(axis=-1) / 2) - 1)

    values, variances = demand.derive(share_of_budget)
    columns = estimate_columns(values, variances, demand.fit)
    return {
        "scenario": [scenario.name for scenario in scenarios],
        **{name: columns[name] for name in ("estimate", "std_error", "ci_lower", "ci_upper")},
        "amount": values * rows.mean(rows.budget),
        "first_order": rates @ w,
    }
