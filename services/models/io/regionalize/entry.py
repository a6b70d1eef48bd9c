"""The catalogue entry of `io.regionalize`."""

from typing import Any

from schemas.catalogue import Role, TableInfo
from schemas.figures import Bars, HeatMap, Scatter
from services.models.core.contract.entry import Model
from services.models.io import entries
from services.models.io.regionalize.report import REPORT
from services.models.io.regionalize.spec import RegionalizeSpec


def _example() -> dict[str, Any]:
    region = entries.by_sector(output=[20, 110, 30], value_added=[13, 54, 15])
    return {
        "data": {"main": entries.small_table(), "region": region},
        "spec": {"layout": entries.LAYOUT, "method": "charm_ras"},
    }


MODEL = Model(
    name="io.regionalize",
    title="Regional input-output tables",
    description="A region's table from the nation's and a few regional accounts, by location "
    "quotients or by commodity balances with cross-hauling (CHARM). Every method gives a "
    "table that `io.leontief` reads, and the two-region methods a SAM that "
    "`cge.two_region` reads.",
    spec=RegionalizeSpec,
    example=_example,
    report=REPORT,
    roles={
        "main": Role(
            description=f"{entries.TABLE.description} CHARM needs a total table with `exports`."
        ),
        "region": Role(
            description="A row for each sector, with `output`, `value_added`, `employment`, "
            "`final_demand` and `technology` as needed. Without `output`, it is the nation's times "
            "the region's share of `size`. `final_demand` takes the place of `demand_share`."
        ),
        **entries.PREPARATION,
    },
    summary=entries.SUMMARY,
    tables={
        "sectors": TableInfo(
            title="The region's sectors",
            keys=entries.SECTOR,
            columns={
                "output": "x^r.",
                "output_share": "Of the nation's.",
                "slq": "The sector's share of the region's `size` over its share of the nation's.",
                "technology": "t, the factor on all its inputs but value added.",
                "value_added": "x^r (1 - t (1 - v/x)); under `charm_ras`, from the fitted table.",
                "value_added_observed": "As `region` gives it.",
                "output_multiplier": "The column sum of the local Leontief inverse.",
                **entries.INDICES,
            },
        ),
        "matrices": TableInfo(
            title="Local matrices",
            keys=entries.PAIR,
            columns={
                "quotient": "The location quotient, before it is capped at 1.",
                "coefficient": "Inputs from within the region, per unit of output.",
                "flow": "Those inputs.",
                "leontief": "The inverse of the local coefficients.",
            },
        ),
        "trade": TableInfo(
            title="The region's trade",
            keys=entries.SECTOR,
            columns={
                "use": "Its intermediate and domestic final demand, u^r.",
                "final_demand": "The second of these.",
                "heterogeneity": "h, from the nation's trade in both directions.",
                "cross_hauling": "q, the trade in both directions that cancels out.",
                "exports": "Under `charm`, to all the outside world; else abroad.",
                "imports": "Likewise.",
                "sales_to_rest": "To the rest of the nation.",
                "purchases_from_rest": "From it.",
            },
        ),
        "table": TableInfo(
            title="Regional input-output table",
            keys={
                "row": "The sectors, `imported_inputs`, `taxes`, `value_added` and `output`. With "
                "two regions, the sectors are `region:<sector>` and `rest:<sector>`."
            },
            columns={},
            further_columns="The sectors and `final_demand`, which is all output that they do not "
            "use, sales to other regions included. With two regions: both areas' sectors and "
            "domestic final demand, and `exports`.",
        ),
        "sam": TableInfo(
            title="Two-region SAM",
            keys={"account": "The account that receives."},
            columns={},
            further_columns="The accounts that pay.",
        ),
    },
    figures=[
        Scatter(
            title="Key sectors of the region",
            table="sectors",
            x="backward_index",
            y="forward_index",
            label="sector",
            x_rule=1,
            y_rule=1,
        ),
        HeatMap(
            title="Local coefficients",
            table="matrices",
            row="from",
            column="to",
            value="coefficient",
        ),
        Bars(
            title="Value added",
            table="sectors",
            x="sector",
            y=["value_added", "value_added_observed"],
        ),
        Bars(
            title="Trade",
            table="trade",
            x="sector",
            y=["exports", "imports", "sales_to_rest", "purchases_from_rest"],
        ),
    ],
    warnings=entries.WARNINGS
    | {
        "negative_cells": "The nation less the region leaves negative flows, or the region's "
        "sectors use more of a product than it makes.",
        "account_name_clash": "A sector has the name of an account, so `sam` is left out.",
    },
    conventions=[
        entries.NOTATION,
        entries.READING,
        entries.TOTALS,
        entries.SEPARATION,
        "The summary describes the nation. A sector that the region lacks has zero columns.",
        "A local coefficient is A_ij t_j min(1, q_ij). q is SLQ_i; or CILQ = SLQ_i / SLQ_j, with "
        "SLQ_i on the diagonal; or FLQ = CILQ log2(1 + the region's share of `size`)^delta, on "
        "the diagonal too.",
        "`charm` takes h = 2 min(e, m) / (x + u) and q = h (x^r + u^r). Exports and imports are "
        "each q/2, and the balance x^r - u^r adds to one of them.",
        "`charm_two_region` shares foreign exports out by output and imports by use. With "
        "h = min(1, min(e, m) / min(x, u)), q is 2h times the least of what either area has left "
        "to supply or to demand. All users in an area buy from each origin in like proportions.",
        "`charm_ras` fits that table by GRAS, so that the region's sectors have their observed "
        "value added while rows and final demand keep their sums. `discrepancy` stays out of it.",
        "`sam` comes with the two-region methods if the layout names `income`, `consumption` and "
        "`investment`. It holds the sectors' rows and columns only, so give `cge.two_region` its "
        "`complete`. Imports are resold by the buyer's own area, value added is split by the "
        "national share of `income`, other final demand is the government's, and negative final "
        "demand and `discrepancy` are inventories.",
    ],
    references=[
        "Flegg and Webber (1997), On the appropriate use of location quotients in generating "
        "regional input-output tables: reply, Regional Studies 31.",
        "Kronenberg (2009), Construction of regional input-output tables using nonsurvey methods: "
        "the role of cross-hauling, International Regional Science Review 32.",
        "Többen and Kronenberg (2015), Construction of multi-regional input-output tables using "
        "the CHARM method, Economic Systems Research 27.",
    ],
)
