"""The catalogue entry of `io.balance`."""

from typing import Any

from schemas.catalogue import Role, TableInfo
from schemas.figures import Bars
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.io import entries
from services.models.io.balance.report import REPORT
from services.models.io.balance.spec import BalanceSpec


def _example() -> dict[str, Any]:
    rows, columns = ["goods", "services", "net_taxes"], ["goods", "services", "demand"]
    seed = {"goods": [30, 10, -2], "services": [15, 25, 3], "demand": [55, 45, 6]}
    return {
        "data": {
            "main": {"columns": {"row": rows, **seed}},
            "row_totals": {"columns": {"label": rows, "target": [110, 95, 9]}},
            "column_totals": {"columns": {"label": columns, "target": [42, 52, 120]}},
        },
        "spec": {},
    }


MODEL = Model(
    name="io.balance",
    title="Matrix balancing: RAS and GRAS",
    description="Scales the rows and columns of a matrix until they meet given sums: to update an "
    "input-output table to a later year, or to balance a social accounting matrix. Its table "
    "`table` can be the data of another job.",
    spec=BalanceSpec,
    example=_example,
    report=REPORT,
    roles={
        "main": Role(
            description="The seed: any matrix with its row labels in the first column. Text "
            "columns, totals and subtotals are dropped."
        ),
        "row_totals": Role(
            description="Each row's label and `target`. With `sam` it is optional: an account's "
            "target is then the mean of its row and column sums.",
            required=False,
        ),
        "column_totals": Role(
            description="The same for the columns; needed unless `sam`.", required=False
        ),
        "fixed": Role(
            description="Cells that are known, and are to have exactly this value.",
            required=False,
            columns={"row": "label", "column": "label", "value": "number"},
        ),
        "aggregation": entries.AGGREGATION,
    },
    summary={
        "converged": "Always true: a matrix that does not converge fails the job.",
        "iterations": "The rounds of scaling.",
        "max_gap": "The largest gap left, over its line's sum of absolute cells.",
        "relative_change": "sum |new - seed| / sum |seed|.",
    },
    tables={
        "table": TableInfo(
            title="Balanced matrix",
            keys={"row": "A row's label."},
            columns={},
            further_columns="The columns of the seed.",
        ),
        "margins": TableInfo(
            title="Margins",
            keys={"side": "`row` or `column`.", "label": "The line's label."},
            columns={
                "seed": "Its sum as it was given.",
                "target": "Its target, after any rescaling.",
                "multiplier": "r or s, scaled so that the positive r have geometric mean 1. It is "
                "0 for positive cells that were emptied, and null for other empty lines.",
            },
        ),
    },
    figures=[
        Bars(title="Multipliers", table="margins", x="label", y=["multiplier"], facets=["side"])
    ],
    warnings={"negative_cells": "RAS was applied to negative cells."} | vocabulary.TOTAL_WARNINGS,
    conventions=[
        "RAS gives r_i seed_ij s_j. GRAS divides negative cells by r_i s_j instead, so every sign "
        "is kept, also in a line of negative cells only. Without negative cells the two agree.",
        "Fixed cells are taken out of the seed and off the targets, and put back at the end. Other "
        "zeros stay zero, and a zero target empties a line of one sign.",
        "Refused, with the lines named: a target that a line's signs cannot reach, and no "
        "convergence. The two sums of targets may differ by 1e-9 of their size.",
        vocabulary.TOTALS,
        "A line whose target is not the sum of its parts' targets is no total either.",
    ],
    references=[
        "Junius and Oosterhaven (2003), The solution of updating or regionalizing a matrix with "
        "both positive and negative entries, Economic Systems Research 15.",
        "Temurshoev, Miller and Bouwmeester (2013), A note on the GRAS method, Economic Systems "
        "Research 25.",
    ],
)
