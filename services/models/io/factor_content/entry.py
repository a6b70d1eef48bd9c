"""The catalogue entry of `io.factor_content`."""

from typing import Any

from schemas.catalogue import Role, TableInfo
from schemas.figures import Bars
from services.models.core.contract.entry import Model
from services.models.io import entries
from services.models.io.factor_content.report import REPORT
from services.models.io.factor_content.spec import FactorContentSpec

_FACTOR = {"factor": "One of `factors`."}
_REGION = {"region": "A region."}


def _example() -> dict[str, Any]:
    regions = entries.by_sector(north=[150, 140, 50], south=[50, 360, 100])
    return {
        "data": {"main": entries.small_table(), "regions": regions},
        "spec": {"layout": entries.LAYOUT},
    }


MODEL = Model(
    name="io.factor_content",
    title="Factor content of trade",
    description="The labour, capital and other factors that exports and imports embody, which of "
    "them a country is revealed to have in abundance, and what Vanek's theory predicts for its "
    "regions.",
    spec=FactorContentSpec,
    example=_example,
    report=REPORT,
    roles={
        "main": Role(
            description=f"{entries.TABLE.description} It is a total table with `exports`."
        ),
        "prices": entries.PRICES,
        "regions": Role(description="Output, by sectors and regions.", required=False),
        "endowments": Role(
            description="A row for each region, with `gdp` and each factor. The nation is their "
            "sum. Without it, both follow from `regions` at the nation's direct coefficients.",
            required=False,
        ),
        **entries.PREPARATION,
    },
    summary=entries.SUMMARY,
    tables={
        "factors": TableInfo(
            title="Factor content of trade",
            keys=_FACTOR,
            columns={
                "endowment": "The sum of the factor's row.",
                "export_content": "Re.",
                "import_content": "Rm.",
                "net_content": "RT, with T = e - m.",
                "domestic_content": "That of domestic final demand.",
                "net_ratio": "`net_content` over `domestic_content`: Leamer's measure.",
                "rank": "Of `net_ratio`.",
                "abundant": "Whether `net_content` is positive.",
            },
        ),
        "trade": TableInfo(
            title="Trade",
            keys=entries.SECTOR,
            columns={"exports": "e.", "imports": "m.", "net_trade": "T = e - m."},
        ),
        "requirements": TableInfo(
            title="Factor requirements",
            keys=_FACTOR | entries.SECTOR,
            columns={
                "direct": "Per unit of output.",
                "effect": "R: in all sectors, per unit of final demand.",
                "content": "R times the sector's net trade.",
            },
        ),
        "regions": TableInfo(
            title="Regional endowments",
            keys=_REGION | _FACTOR,
            columns={
                "endowment": "What the region has of the factor.",
                "endowment_share": "Of the nation's.",
                "gdp_share": "Its share of GDP.",
                "predicted_content": "Its endowment less `gdp_share` times the nation's.",
                "abundant": "Whether that is positive.",
            },
        ),
        "regional_content": TableInfo(
            title="Content by region",
            keys=_REGION | _FACTOR | entries.SECTOR,
            columns={"content": "The sector's content times the region's share of its output."},
        ),
    },
    figures=[
        Bars(
            title="Net content by sector",
            table="requirements",
            x="sector",
            y=["content"],
            facets=["factor"],
        ),
        Bars(title="Net trade", table="trade", x="sector", y=["net_trade"]),
        Bars(
            title="Predicted content",
            table="regions",
            x="region",
            y=["predicted_content"],
            facets=["factor"],
        ),
    ],
    warnings={code: text for code, text in entries.WARNINGS.items() if code != "re_exports"}
    | entries.NEGATIVE_VALUE_ADDED
    | {
        "allocated_by_output": "Regional contents rest on shares of output, not on trade.",
        "regions_exceed_nation": "The regions' outputs add up to over 1% more than the table's.",
    },
    conventions=[
        entries.NOTATION,
        entries.READING,
        entries.TOTALS,
        "Imports are valued at the nation's own technology, as Leontief did, and re-exports are "
        "left in.",
        "With `prices`, the table and `regions` go from `end` to `start` prices.",
        entries.DEFLATION,
    ],
    references=[
        "Vanek (1968), The factor proportions theory: the N-factor case, Kyklos 21.",
        "Leamer (1980), The Leontief paradox, reconsidered, Journal of Political Economy 88.",
    ],
)
