"""The catalogue entry of `cge.two_region`."""

from typing import Any

from schemas.catalogue import Role, TableInfo
from schemas.figures import Bars
from services.models.cge import entries
from services.models.cge.two_region.report import REPORT
from services.models.cge.two_region.spec import TwoRegionSpec
from services.models.core.contract.entry import Model

_REGION = entries.SCENARIO | {"region": "A region."}
_RATIOS = {
    "output_ratio": "Output over the benchmark's; null where that is 0.",
    "sales_ratio": "The same for sales.",
    "employment_ratio": "The same for employment.",
    "productivity_ratio": "The same for output per worker.",
    "output_change_pct": "`output_ratio` as a change in per cent.",
}


def _example() -> dict[str, Any]:
    payments: dict[str, dict[str, float]] = {"world": {}}
    for here, there in (("north", "south"), ("south", "north")):
        sellers = [f"{region}:{good}" for region in (here, there) for good in ("goods", "freight")]
        costs = [*sellers, f"{here}:labour", f"{here}:capital", "world"]
        payments[f"{here}:goods"] = dict(zip(costs, [30, 3, 10, 2, 45, 30, 15], strict=True))
        payments[f"{here}:freight"] = dict(zip(costs, [4, 1, 0, 0, 8, 4, 0], strict=True))
        payments[f"{here}:household"] = dict(zip(sellers, [40, 4, 15, 3], strict=True))
        payments[f"{here}:investment"] = dict(zip(sellers, [16, 2, 5, 1], strict=True))
        payments["world"] |= {f"{here}:goods": 15, f"{here}:freight": 1}
    return {
        "data": {"sam": entries.inline_sam(payments)},
        "spec": {
            "transport": "freight",
            "increasing_returns": ["goods"],
            "complete": {"direct_tax_rate": 0.1, "government_capital_share": 0},
            "scenarios": [{"name": "hub", "region": "north", "transport_cut": 0.1}],
        },
    }


MODEL = Model(
    name="cge.two_region",
    title="Two-region general equilibrium model",
    description="The effects of cheaper transport, such as a logistics hub brings, on output, "
    "jobs, productivity and the number of firms in a region and in the rest of its country. It "
    "reads the table `sam` of `io.regionalize` as it is.",
    spec=TwoRegionSpec,
    example=_example,
    report=REPORT,
    roles={
        "sam": Role(
            description=f"{entries.SAM_ROLE} Labels are `<region>:<account>`, and one `world`. "
            "The accounts are `labour`, `capital`, `household`, `government`, `investment`, and "
            "perhaps `product_tax`, `tariff` and `inventory`; all others are sectors, the same in "
            "both regions. A sector pays `world` for imports of its good, and investment pays "
            "`world` the region's net lending."
        )
    },
    summary=entries.SUMMARY,
    tables={
        "macro": TableInfo(
            title="The nation",
            keys=entries.SCENARIO,
            columns={"employment_ratio": "Of both regions, to the benchmark's."}
            | entries.RESIDUALS,
        ),
        "regions": TableInfo(
            title="Regions",
            keys=_REGION,
            columns=_RATIOS
            | {
                "household_income": "Wages and its share of capital income.",
                "government_income": "Taxes and its share of capital income.",
                "equivalent_variation": f"{entries.EQUIVALENT_VARIATION} U is Cobb-Douglas in "
                "goods by origin, without transport.",
            },
        ),
        "sectors": TableInfo(
            title="Sectors",
            keys=_REGION | entries.SECTOR,
            columns={
                "output": "Its own production Y, at benchmark prices.",
                "sales": "Q, with imports and product tax, likewise.",
                "employment": "Likewise.",
                "imports": "Likewise, before tariff.",
                "price": "Of its sales, before transport.",
                "capital_price": "Null without capital.",
                **_RATIOS,
                "firms_ratio": "The same for the number of firms; null under constant returns.",
            },
        ),
        "sam": entries.SAM,
    },
    figures=[
        Bars(
            title="Output",
            table="sectors",
            x="sector",
            y=["output"],
            series=["scenario"],
            facets=["region"],
        ),
        entries.changes_figure(
            "Output, per cent from the baseline", "sectors", "sector", "output_change_pct", "region"
        ).model_copy(update={"prominence": 1}),
    ],
    warnings=entries.WARNINGS
    | {"employment_not_conserved": "Always given: labour is unlimited at a fixed wage."},
    conventions=[
        *entries.CONVENTIONS,
        "The wage and import prices equal `numeraire_value`, and net lending is fixed. So are each "
        "sector's capital and the quantities of exports and inventories.",
        "A transport rate is a buyer's purchase from one origin's transport sector over its "
        "purchases of that origin's other goods. These are margins, not iceberg costs: cutting "
        "them lowers the output of transport.",
        "With q the ratio of sales and f the fixed-cost share, inputs grow by z = (1 - f) q + f, "
        "and the number of firms by (q/z)^(variety_elasticity - 1). The paper's f of 0.3 does not "
        "fit its elasticity of 6.2, so the default is 1 / `variety_elasticity`.",
        "`complete` gives the household all wages and the private part of capital income, and the "
        "government all taxes. Both savings, and then net lending, are what balances the accounts.",
        "No outside program has this model, and the paper's SAM is not printed. It is held to "
        "identities, not to published figures.",
    ],
    references=[
        "Jalaei, Akbari and Saffari (2023), Impact of a logistics hub in Isfahan province: a "
        "two-regional CGE model, Tahghighat-e Eghtesadi 58.",
        "Dixit and Stiglitz (1977), Monopolistic competition and optimum product diversity, "
        "American Economic Review 67.",
        entries.RUTHERFORD,
    ],
)
