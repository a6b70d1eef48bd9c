"""The choice of a system's order."""

import numpy as np

from schemas.messages import Message
from services.models.core.contract.context import Context
from services.models.core.contract.output import Columns, from_rows
from services.models.core.estimation.criteria import system_criteria
from services.models.core.estimation.linear import triangular_factor
from services.models.series.specs import SystemSpec
from services.models.series.system import Source, System, lagged

_USUAL_MAX_LAGS = 8


def choose_order(source: Source, spec: SystemSpec, context: Context) -> tuple[int, Columns]:
    """The order in levels, and the table `lag_selection` if orders were compared."""
    if isinstance(spec.lags, int) and spec.max_lags is None:
        return spec.lags, {}
    most = spec.max_lags or _USUAL_MAX_LAGS
    while most > 1 and source.degrees(most) < len(spec.variables):
        most -= 1
    table = _compare_orders(source.system(most))
    if isinstance(spec.lags, int):
        return spec.lags, table
    order = 1 + int(np.argmin(table[f"{spec.lags}_per_obs"][1:]))
    if order == most:
        detail = Message(
            "{criterion:word} chose {n} lags, the most compared. A higher order may fit better, "
            "or the sample may be too short for the criterion.",
            criterion=spec.lags,
            n=order,
        )
        context.warn("lags_at_maximum", detail)
    return order, table


def _compare_orders(system: System) -> Columns:
    """Orders 0..p on one sample. The residuals of each are a tail of the same QR."""
    n_obs, k, p = system.n_obs, len(system.names), system.p
    triangle = triangular_factor(system.given, lagged(system.y, p), system.y[p:])
    rows = []
    for order in range(p + 1):
        m = len(system.given_names) + k * order
        squares = triangle[m:, -k:].T @ triangle[m:, -k:]
        fpe = np.linalg.det(squares / n_obs) * np.power((n_obs + m) / (n_obs - m), k)
        rows.append({"lags": order} | system_criteria(squares, n_obs, k * m) | {"fpe": fpe})
    return from_rows(rows)
