"""Choosing the order of a panel VAR, on the rows that all orders share."""

import numpy as np

from schemas.errors import ModelError
from schemas.messages import Message
from services.models.core.contract.output import Columns, from_rows
from services.models.core.estimation.criteria import CRITERIA, penalty, system_criteria
from services.models.panel.var.problem import PanelVar


def lag_selection(panel: PanelVar) -> Columns:
    """The table `lag_selection`. An order that cannot be fitted has a row of nulls."""
    criteria = _by_hansen if panel.spec.method == "gmm" else _by_likelihood
    rows: list[dict[str, float]] = []
    for lags in range(1, panel.system.lags + 1):
        try:
            rows.append({"lags": lags} | criteria(panel, lags))
        except ModelError as error:
            if lags == 1 or error.code == "limit_exceeded":
                raise
            detail = Message(
                "The order {lags} was skipped. {reason}", lags=lags, reason=error.detail
            )
            panel.context.warn("test_skipped", detail)
            rows.append({"lags": lags})
    return from_rows(rows)


def best_order(table: Columns, criterion: str) -> int:
    """The order with the least criterion."""
    values = table.get(f"hansen_{criterion}") or table[f"{criterion}_per_obs"]
    return int(np.nanargmin(np.array(values, float))) + 1


def _by_hansen(panel: PanelVar, lags: int) -> dict[str, float]:
    """Andrews and Lu's (2001) criteria: J less a reward for each surplus moment."""
    gmm = panel.gmm(panel.system.with_lags(lags))
    if gmm.second is None:
        detail = "Hansen's J needs more entities than coefficients. Give `lags` as a number."
        raise ModelError(detail, code="not_identified")
    j = gmm.second.criterion
    criteria = {f"hansen_{c}": j - gmm.surplus * penalty(c, gmm.n_rows) for c in CRITERIA}
    return {"hansen": j, "df": gmm.surplus} | criteria


def _by_likelihood(panel: PanelVar, lags: int) -> dict[str, float]:
    fit = panel.fit(panel.system.with_lags(lags))
    squares = fit.residuals.T @ fit.residuals
    return system_criteria(squares, len(fit.residuals), fit.coefficients.size)
