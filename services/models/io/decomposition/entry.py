"""The catalogue entry of `io.decomposition`."""

from typing import Any

from schemas.catalogue import Role, TableInfo
from schemas.figures import Bars
from services.models.core.contract.entry import Model
from services.models.io import entries
from services.models.io.decomposition.report import REPORT
from services.models.io.decomposition.spec import DecompositionSpec

_EFFECT = {"effect": "A factor, a sum of some, or `total` for the whole change."}


def _example() -> dict[str, Any]:
    return {
        "data": {
            "start": entries.small_table(),
            "end": entries.small_table(extra_exports=60),
            "prices": entries.by_sector(start=[100, 100, 100], end=[98, 105, 100]),
        },
        "spec": {"layout": entries.LAYOUT, "y": "employment", "split_demand": True},
    }


MODEL = Model(
    name="io.decomposition",
    title="Structural decomposition",
    description="Splits the change between two input-output tables, in output, in any other "
    "measure or in labour productivity, into the effects of technology, demand and trade.",
    spec=DecompositionSpec,
    example=_example,
    report=REPORT,
    roles={
        "start": entries.TABLE,
        "end": Role(description="The later table, with the same layout and, once merged, sectors."),
        "prices": entries.PRICES,
        "start_imports": entries.IMPORT_MATRIX,
        "end_imports": Role(description="The same for `end`.", required=False),
        "aggregation": entries.AGGREGATION,
    },
    summary={"n_sectors": entries.SUMMARY["n_sectors"]}
    | {
        f"{flow}_correlation_{year}": f"Pearson's, of productivity with {flow}s in `{year}`."
        for flow in ("export", "import")
        for year in ("start", "end")
    },
    tables={
        "effects": TableInfo(
            title="Effects",
            keys=_EFFECT | {"sector": "A sector, or `total` for their plain sum."},
            columns={
                "value": "The effect, in the unit of `y`.",
                "min": "A factor's least effect over all orders, under either method.",
                "max": "Its greatest.",
            },
        ),
        "aggregate": TableInfo(
            title="Effects on the nation's productivity",
            keys=_EFFECT,
            columns={
                "value": "The sectors' effects, weighted by mean shares of employment. "
                "`reallocation` is due to the change in those shares, and `total` includes it."
            },
        ),
        "by_demand": TableInfo(
            title="Effects of each kind of final demand on output",
            keys={"column": "Of final demand, `imports` or `discrepancy`."}
            | entries.SECTOR_OR_TOTAL,
            columns={"value": "The mean of the two inverses times the column's change."},
        ),
        "levels": TableInfo(
            title="Levels",
            keys={"measure": "Each measure, `exports`, `imports` and `productivity`."}
            | {"sector": "A sector, or `total`; total productivity is all output over all jobs."},
            columns={"start": "After deflation.", "end": "Likewise.", "change": "The difference."},
        ),
    },
    figures=[
        Bars(
            title="Decomposition by sector",
            table="effects",
            x="sector",
            y=["value"],
            series=["effect"],
            stacked=True,
            unless={"effect": ["total", "trade", "leontief", "trade_volume"], "sector": ["total"]},
        ),
        Bars(
            title="Effects on the nation's productivity", table="aggregate", x="effect", y=["value"]
        ),
        Bars(
            title="Effects of final demand",
            table="by_demand",
            x="column",
            y=["value"],
            where={"sector": ["total"]},
        ),
    ],
    warnings=entries.WARNINGS
    | entries.NEGATIVE_VALUE_ADDED
    | {
        "current_prices": "The tables were not deflated.",
        "unstable_trade_balance": "The balance changes sign, or is under 5% of all trade.",
        "reconstructed_method": "Always given with `productivity`, whose split is reconstructed.",
    },
    conventions=[
        entries.NOTATION,
        entries.READING,
        entries.TOTALS,
        entries.DEFLATION,
        "Output is L f, with the factors `technology` and `final_demand`. Another measure is "
        "diag(c) L f, with `intensity` first. `split_demand` writes f as `demand_mix` times "
        "`demand_level`. The effects add up exactly: there is no interaction term.",
        "The trade part of productivity, diag(l)^-1 L (e - m), has six factors: `employment`, "
        "`technology` (L over its column sums), `stimulus` (those sums), `trade_structure` (shares "
        "in exports and imports), `trade_ratios` (their totals over the balance) and "
        "`trade_balance`. `trade` is all six, `leontief` the second and third, `trade_volume` the "
        "last two, and `domestic_demand` the rest of the change.",
        "`employment` covers the trade part only, so a net importer gains by hiring.",
    ],
    references=[
        "Dietzenbacher and Los (1998), Structural decomposition techniques: sense and sensitivity, "
        "Economic Systems Research 10.",
        entries.MILLER_BLAIR,
    ],
)
