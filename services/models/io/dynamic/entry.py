"""The catalogue entry of `io.dynamic`."""

from typing import Any

from schemas.catalogue import Role, TableInfo
from schemas.figures import Bars, Lines
from services.models.core.contract.entry import Model
from services.models.io import entries
from services.models.io.dynamic.report import REPORT
from services.models.io.dynamic.spec import DynamicSpec


def _example() -> dict[str, Any]:
    stocks = {"farming": [30, 120, 5], "industry": [5, 400, 20], "transport": [0, 200, 15]}
    demand = {"2024": [100, 170, 60], "2025": [104, 178, 63], "2026": [108, 186, 66]}
    return {
        "data": {
            "main": entries.small_table(),
            "capital": entries.by_sector(**stocks),
            "nation": entries.by_sector(output_change=[10, 40, 12], acquisition_change=[2, 5, 3]),
            "region": entries.by_sector(
                output=[20, 110, 30], output_change=[1, 10, 2], acquisition_change=[1, 6, 3]
            ),
            "demand": entries.by_sector(**demand),
        },
        "spec": {"layout": entries.LAYOUT, "terminal_growth": 0.04},
    }


MODEL = Model(
    name="io.dynamic",
    title="Dynamic input-output",
    description="Who supplies whose capital, in a nation and in one of its regions; the "
    "productivity of that capital; and output projected with investment inside the model.",
    spec=DynamicSpec,
    example=_example,
    report=REPORT,
    roles={
        "main": Role(
            description=f"{entries.TABLE.description} Flows from stocks need `investment`."
        ),
        "capital": Role(
            description="Supplying sectors by holding sectors. Absent rows and columns are 0."
        ),
        "nation": Role(
            description="By sector: `output_change`, `inventories` (added to stocks) and "
            "`acquisition_change`, the change in purchases of capital assets, as needed.",
            required=False,
        ),
        "region": Role(
            description="By sector: `output`; for the quotients `output_change` and "
            "`acquisition_change`; and perhaps `value_added`, `employment` and `exports`.",
            required=False,
        ),
        "demand": Role(
            description="Sectors by periods, which are consecutive whole numbers: final demand net "
            "of investment and, in a total table, of imports.",
            required=False,
        ),
        **entries.PREPARATION,
    },
    summary=entries.SUMMARY
    | {"balanced_growth": "1 / the spectral radius of LD: growth if nothing were consumed."},
    tables={
        "capital": TableInfo(
            title="Capital matrices",
            keys={"from": "The sector that supplies.", "to": "The sector that holds."},
            columns={
                "stock": "K, with inventories made up like the holder's inputs.",
                "flow": "N, a year's investment.",
                "coefficient": "D, capital per unit of further output.",
                "region_flow": "The region's investment.",
                "region_coefficient": "That over its change in output; null unless output grew.",
                "rest_flow": "N less the region's. It is a residual, and no trade flow.",
                "rest_coefficient": "That over the rest's change in output.",
            },
        ),
        "sectors": TableInfo(
            title="Capital by sector",
            keys={"area": "`nation`, `region` or `rest`."} | entries.SECTOR,
            columns={
                "capital_sales": "The row sum of the area's flows.",
                "capital_purchases": "Their column sum.",
                "output_productivity": "Output over `capital_purchases`, which is a flow.",
                "value_added_productivity": "Value added over the same.",
                "williamson": "The standard deviation of the supplier's row, with divisor n, over "
                "its mean. 0 is even.",
                "labour_productivity": "Output per worker.",
            },
        ),
        "region": TableInfo(
            title="The region's advantages",
            keys=entries.SECTOR,
            columns={
                "investment_quotient": "The sector's share of the region's `acquisition_change` "
                "over its share of the nation's.",
                "rca": "The same for `rca_base`.",
                "symmetric_rca": "(rca - 1) / (rca + 1).",
                "output_to_rest_capital": "Regional output over the rest's capital purchases.",
                "value_added_to_rest_capital": "Regional value added over the same.",
            },
        ),
        "structure": TableInfo(
            title="Uses of output",
            keys=entries.SECTOR,
            columns={
                "intermediate_share": "The row sum of Z over output.",
                "capital_share": "That of N.",
                "final_share": "The remainder.",
            },
        ),
        "projection": TableInfo(
            title="Projection",
            keys={"period": "A column of `demand`."} | entries.SECTOR,
            columns={"output": "x_t.", "investment": "Its sales of capital, D (x_(t+1) - x_t)."},
        ),
    },
    figures=[
        Bars(
            title="Uses of output",
            table="structure",
            x="sector",
            y=["intermediate_share", "capital_share", "final_share"],
            stacked=True,
        ),
        Bars(
            title="Sales and purchases of capital",
            table="sectors",
            x="sector",
            y=["capital_sales", "capital_purchases"],
            facets=["area"],
            prominence=1,
        ),
        Lines(
            title="Projected output",
            table="projection",
            x="period",
            y=["output"],
            series=["sector"],
        ),
    ],
    warnings=entries.WARNINGS
    | {
        "unallocated_investment": "Nobody holds a product that is invested in.",
        "negative_cells": "The nation less the region leaves negative investment.",
        "negative_output": "The projection gives a negative output.",
    },
    conventions=[
        entries.NOTATION,
        entries.READING,
        entries.TOTALS,
        "Each product's investment is shared among sectors as they hold it. D = N diag(dx)^-1, or "
        "K diag(x)^-1 under `average`. Give dx at constant prices; it must be positive.",
        "The region invests D diag(quotient dx^r), or N diag(x^r / x) under the allocation "
        "`output`. Its value added defaults to the national ratio.",
        "x_t = A x_t + D (x_(t+1) - x_t) + demand_t is solved backwards, with a lag of one period, "
        "so D is never inverted. The path need not start from the table's output.",
        "A table or column whose inputs were not given is left out.",
    ],
    references=[
        "Leontief (1970), The dynamic inverse, in Carter and Bródy (eds), Contributions to "
        "Input-Output Analysis, North-Holland.",
        entries.MILLER_BLAIR,
    ],
)
