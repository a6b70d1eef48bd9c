"""The catalogue entry of `io.redistribution`."""

from typing import Any

from schemas.catalogue import Role, TableInfo
from schemas.figures import Bars, Lines
from services.models.core.contract.entry import Model
from services.models.io import entries
from services.models.io.redistribution.report import REPORT
from services.models.io.redistribution.spec import RedistributionSpec

_STEP = entries.SCENARIO | {"step": "How many times the transfer has been made, from 1."}
_GROUP = {"group": "A group of households."}
_CHANGE = {
    "base": "In the table.",
    "value": "After the step.",
    "change": "`value` less `base`.",
    "change_pct": "That in per cent of `base`.",
}


def _example() -> dict[str, Any]:
    groups = ["poor", "rich"]
    return {
        "data": {
            "main": entries.small_table(),
            "spending": entries.by_sector(poor=[50, 30, 25], rich=[50, 70, 75]),
            "groups": {"columns": {"group": groups, "income_share": [0.33, 0.67]}},
            "transfers": {"columns": {"group": groups, "to_poor": [0.05, -0.05]}},
        },
        "spec": {"layout": entries.LAYOUT, "steps": 3},
    }


MODEL = Model(
    name="io.redistribution",
    title="Income redistribution",
    description="What follows for output, jobs, imports, taxes and saving when shares of income "
    "move between groups of households that spend differently. Prices are fixed, and supply "
    "follows demand.",
    spec=RedistributionSpec,
    example=_example,
    report=REPORT,
    roles={
        "main": Role(
            description=f"{entries.TABLE.description} The layout needs `income`, and `consumption` "
            "with a column for each group unless `spending` splits it."
        ),
        "groups": Role(
            description="The groups in the first column; `income_share`, adding up to 1, or else "
            "`propensity` (all spending over income), left blank for the one group that takes the "
            "rest; and perhaps `direct_tax_rate`."
        ),
        "transfers": Role(
            description="Groups by scenarios: the change in income shares at each step. A column "
            "adds up to 0; unlisted groups are 0."
        ),
        "spending": Role(
            description="Sectors by groups, in any unit, such as a survey's totals. It splits the "
            "table's consumption row by row.",
            required=False,
        ),
        **entries.PREPARATION,
    },
    summary=entries.SUMMARY | {"income_multiplier": "1 / (1 - w'LC lam), at the base shares."},
    tables={
        "groups": TableInfo(
            title="Groups of households",
            keys=_GROUP,
            columns={
                "income_share": "Of all income, in the base.",
                "income": "In the base.",
                "consumption_rate": "Spending on domestic output over income.",
                "import_rate": "Imports over income.",
                "tax_rate": "Product and direct taxes over income.",
                "saving_rate": "What these leave.",
            },
        ),
        "aggregates": TableInfo(
            title="Aggregates",
            keys=_STEP
            | {
                "measure": "`output`, `value_added`, `income`, `other_value_added`, `employment`, "
                "a satellite, `saving`, `imports` or `taxes`."
            },
            columns=_CHANGE,
        ),
        "incomes": TableInfo(title="Incomes", keys=_STEP | _GROUP, columns=_CHANGE),
        "outputs": TableInfo(title="Outputs", keys=_STEP | entries.SECTOR, columns=_CHANGE),
    },
    figures=[
        Lines(
            title="Aggregates, per cent from the base",
            table="aggregates",
            x="step",
            y=["change_pct"],
            series=["measure"],
            facets=["scenario"],
            baseline=0,
        ),
        Bars(
            title="Output after one step, per cent from the base",
            table="outputs",
            x="sector",
            y=["change_pct"],
            series=["scenario"],
            where={"step": [1]},
        ),
    ],
    warnings=entries.WARNINGS | {"negative_saving": "A group spends more than its income."},
    conventions=[
        entries.NOTATION,
        entries.READING,
        entries.TOTALS,
        entries.SEPARATION,
        "With C the consumption per unit of each group's income, lam the shares and w the direct "
        "income coefficients, each step solves x = (I - A - C lam w')^-1 f for all other final "
        "demand f. That is not linear in lam, so two steps do not give twice the effect of one.",
        "The groups' rates stay at their base values, and investment does not follow saving. So "
        "imports, taxes, saving and other value added always add up to the same.",
        "`imports` and `taxes` have three parts: those of sectors, of the groups, and the fixed "
        "ones of other final demand. `taxes` includes direct tax.",
        "`spending` splits separated imports row by row too, and the table's own imports and taxes "
        "of households by the groups' spending on domestic output.",
    ],
    references=[
        "Paukert, Skolka and Maton (1981), Income Distribution, Structure of Economy and "
        "Employment, Croom Helm.",
        entries.MILLER_BLAIR,
    ],
)
