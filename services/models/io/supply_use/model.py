"""`io.supply_use`: the symmetric table, laid out as the other models of `io` read one."""

import numpy as np

from schemas.messages import Message
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Output
from services.models.core.data.matrix import Axis, wide
from services.models.core.numerics.arrays import Floats
from services.models.io.supply_use.checks import check_balance
from services.models.io.supply_use.reading import Sheets, SupplyUse
from services.models.io.supply_use.spec import SupplyUseSpec
from services.models.io.supply_use.transformation import transformation

_ROUNDING = 1e-13  # Of the largest flow. An inverse leaves such traces where 0 belongs.


def estimate(data: Data, spec: SupplyUseSpec, context: Context) -> Output:
    """Check the two tables, and transform them."""
    accounts = Sheets(data, spec, context).read()
    sectors = accounts.products if spec.by_product else accounts.industries
    n = len(sectors)
    context.require("max_result_cells", n * (n + len(accounts.columns)), "cells in the table")
    matrix = transformation(accounts.supply, spec.method)
    check_balance(accounts, spec.layout, context)
    cells, beneath = (_by_product if spec.by_product else _by_industry)(accounts, matrix)
    flows = cells[:, :n]
    flows[np.abs(flows) < _ROUNDING * np.abs(flows).max()] = 0
    if n_negative := int(np.count_nonzero(flows < 0)):
        detail = Message(
            "The table has negative flows, {n} in all, in the inputs of {sectors:quoted}. They "
            "were kept.",
            n=n_negative,
            sectors=sectors.where((flows < 0).any(axis=0)),
        )
        context.warn("negative_cells", detail)
    rows = Axis([*sectors, *beneath, "output"])
    rows.refuse(rows.among(rows.repeated()), "The table would have two rows {}.", "duplicate_label")
    columns = [*sectors, *accounts.columns]
    body = np.full((len(rows), len(columns) + 1), np.nan)
    body[:n], body[n:-1, :-1] = cells, np.reshape(list(beneath.values()), (-1, len(columns)))
    body[-1, :n] = accounts.supply.sum(axis=1 if spec.by_product else 0)
    if spec.layout.imports:
        table = wide("row", rows.labels, [*columns, "imports"], body)
    else:
        table = wide("row", rows.labels, columns, body[:, :-1])
    summary = {
        "n_products": len(accounts.products),
        "n_industries": len(accounts.industries),
        "n_sectors": n,
        "n_negative_flows": n_negative,
    }
    outputs = {"sector": sectors.labels, "output": body[-1, :n], "inputs": flows.sum(axis=0)}
    return Output(summary, {"table": table, "sectors": outputs})


def _by_product(accounts: SupplyUse, matrix: Floats) -> tuple[Floats, dict[str, Floats]]:
    """The sectors' rows, with minus the imports last, and the rows beneath them."""
    n = len(accounts.industries)
    use, beneath = (
        np.hstack([x[:, :n] @ matrix, x[:, n:]]) for x in (accounts.use, accounts.beneath)
    )
    cells = np.column_stack([use, 0 - accounts.imports])
    return cells, dict(zip(accounts.rows, beneath, strict=True))


def _by_industry(accounts: SupplyUse, matrix: Floats) -> tuple[Floats, dict[str, Floats]]:
    """Likewise. A product that no industry makes has no row to go to, and is an imported input."""
    cells = matrix @ np.column_stack([accounts.use, 0 - accounts.imports])
    beneath = dict(zip(accounts.rows, accounts.beneath, strict=True))
    unmade = accounts.use[accounts.supply.sum(axis=1) == 0]
    if unmade.any():
        beneath["imported_inputs"] = beneath.get("imported_inputs", 0) + unmade.sum(axis=0)
    return cells, beneath
