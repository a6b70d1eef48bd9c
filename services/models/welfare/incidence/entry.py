"""The catalogue entry of `welfare.incidence`."""

from typing import Any

from schemas.catalogue import Role, TableInfo
from schemas.figures import Estimates
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.welfare import entries
from services.models.welfare.incidence.report import REPORT
from services.models.welfare.incidence.spec import QUANTILE, IncidenceSpec

_SCENARIO = {"scenario": "One of `scenarios`; `reform` if neither they nor `prices` name any."}
_GROUP = {
    "by": "A column of `by`, `quantile` or `all`.",
    "group": "Its value as text, the quantile from 1 for the poorest, or `all`.",
}


def _example() -> dict[str, Any]:
    job = entries.simulated_survey(
        **entries.SPENDING,
        **entries.SAMPLED,
        line={"method": "relative"},
        items={"food": "food", "housing": "housing"},
        elasticities={"food": -0.3},
        scenarios=[{"name": "no_transfer"}, {"name": "cash_for_all", "recycle": 1}],
    )
    job["data"]["prices"] = {"columns": {"item": ["food", "housing"], "change": [0.25, 0.05]}}
    return job


MODEL = Model(
    name="welfare.incidence",
    title="Incidence of a price reform",
    description="Who loses from a change in prices, by quantile and group. It gives the losses, "
    "what a cash transfer gives back and costs, and poverty and inequality before and after, with "
    "the errors of the survey's design.",
    spec=IncidenceSpec,
    example=_example,
    report=REPORT,
    roles=entries.MAPPED_ROLES
    | {
        "main": Role(description="A survey, with a row for each household."),
        "prices": Role(
            description="The `change` in the price of each `item` or `sector`, as a fraction, "
            "perhaps for each `scenario`. The table `prices` of `io.leontief` or `cge.national` "
            "is one. Give the latter a wage as numeraire, since incomes stay fixed here.",
            columns={"change": "number"},
        ),
        "bridge": Role(
            description="The columns `item`, `sector` and perhaps `share` (default 1). An item's "
            "change is the mean of its sectors', weighted by the shares. Without a bridge, the "
            "labels of `prices` are items.",
            required=False,
        ),
    },
    summary=entries.DESIGN | entries.LINE,
    tables={
        "effects": TableInfo(
            title="Losses and transfers",
            keys=_SCENARIO
            | _GROUP
            | {
                "measure": "Means per person: `first_order_loss`, `loss`, `transfer`, and "
                "`net_gain`, the transfer less the loss. Totals over total spending: `loss_share` "
                "and `net_gain_share`. `losers` is the share of persons whose net gain is negative."
            },
            columns=vocabulary.ESTIMATE | vocabulary.INTERVAL,
        ),
        "measures": TableInfo(
            title="Poverty and inequality, before and after",
            keys=_SCENARIO
            | _GROUP
            | {"measure": "`mean`, `headcount`, `gap`, `severity` or `gini`."},
            columns={
                "before": "Of the scaled y.",
                "after": "Of y less the loss plus the transfers, scaled.",
                "change": "After less before.",
                "std_error": "Of the change. It is paired, since the households are the same.",
                **vocabulary.INTERVAL,
                "p_value": "Of no change, from t. Null if the error is 0.",
            },
        ),
        "budget": TableInfo(
            title="The government's budget",
            keys=_SCENARIO,
            columns={
                "revenue": "From the `revenue_items`, totalled with `weight`.",
                "cost": "Of the transfers.",
                "balance": "Revenue less cost.",
                "transfer": "Per person paid.",
                "recipients": "The persons paid.",
            },
        ),
        "items": TableInfo(
            title="Changes in the items' prices",
            keys=_SCENARIO | {"item": "One of `items`."},
            columns={"change": "A fraction.", "budget_share": "Its share of all spending."},
        ),
        "outlines": entries.GROUP_OUTLINES,
    },
    figures=[
        Estimates(
            title="Net gain by quantile, as a share of spending",
            table="effects",
            where={"by": [QUANTILE], "measure": ["net_gain_share"]},
            label=["by", "group"],
            series=["scenario"],
            ranked=False,
        )
    ],
    warnings=vocabulary.warnings(
        "rows_dropped",
        "test_skipped",
        single_cluster_stratum=entries.DESIGN_WARNINGS["single_cluster_stratum"],
        single_cluster_group="A group lies in one cluster, so its errors are null.",
        items_unpriced="Items have no price, and count as unchanged.",
        items_exceed_spending="In some rows the items add up to more than `y`.",
        negative_demand="An elasticity times a rise in price is below -1.",
    ),
    conventions=[
        "With spending x on an item, a change d in its price and its compensated elasticity s, the "
        "first-order loss is sum x d, the loss is sum x d (1 + s d/2), and the revenue is "
        "sum x d (1 + s d). Incomes stay as they are.",
        "The errors, linearized or by the bootstrap, take the poverty line, the quantiles and the "
        "transfer per person as known. A household's quantile is 1 plus the number of cuts that "
        "its scaled y exceeds before the change.",
        entries.QUANTILE,
        *entries.CONVENTIONS,
    ],
    references=[
        "Banks, Blundell and Lewbel (1996), Tax reform and welfare measurement: do we need demand "
        "system estimation?, Economic Journal 106.",
        "Araar and Verme (2012), Reforming subsidies: a tool-kit for policy simulations, World "
        "Bank Policy Research Working Paper 6148.",
        entries.RAO_WU,
    ],
)
