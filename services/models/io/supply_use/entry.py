"""The catalogue entry of `io.supply_use`."""

from typing import Any

from schemas.catalogue import Role, TableInfo
from schemas.figures import Bars
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.io import entries
from services.models.io.supply_use.report import REPORT
from services.models.io.supply_use.spec import SupplyUseSpec


def _example() -> dict[str, Any]:
    supply = {
        "product": ["food", "goods", "services"],
        "farms": [90, 10, 0],
        "works": [10, 280, 10],
        "shops": [0, 10, 190],
        "imports": [20, 60, 0],
    }
    use = {
        "product": ["food", "goods", "services", "wages", "surplus"],
        "farms": [10, 20, 10, 30, 30],
        "works": [40, 90, 40, 80, 50],
        "shops": [5, 35, 30, 90, 40],
        "households": [55, 145, 110, None, None],
        "exports": [10, 70, 10, None, None],
    }
    layout = {"imports": "imports", "exports": "exports", "value_added": ["wages", "surplus"]}
    return {
        "data": {"supply": {"columns": supply}, "use": {"columns": use}},
        "spec": {"layout": layout},
    }


MODEL = Model(
    name="io.supply_use",
    title="Symmetric table from supply and use tables",
    description="Turns supply and use tables into an input-output table of products or of "
    "industries, by any of Eurostat's four models. The other input-output models read the result "
    "as it is.",
    spec=SupplyUseSpec,
    example=_example,
    report=REPORT,
    roles={
        "supply": Role(
            description="What each industry (column) makes of each product (row), with the labels "
            "in the first column. It may also have columns of imports."
        ),
        "use": Role(
            description="What each industry and each kind of final demand (columns) buys of each "
            "product (row), with value added beneath. It is at the same prices as `supply`, basic "
            "or producers'."
        ),
    },
    summary={
        "n_products": "The products.",
        "n_industries": "The industries.",
        "n_sectors": "The sectors of the table: the one or the other.",
        "n_negative_flows": "The flows between sectors that are negative.",
    },
    tables={
        "table": TableInfo(
            title="Symmetric table",
            keys={
                "row": "The sectors, the layout's rows, `output`, and in a table of industries "
                "`imported_inputs` for the products that none of them makes."
            },
            columns={},
            further_columns="The sectors, final demand, and `imports` with a minus sign.",
        ),
        "sectors": TableInfo(
            title="Sectors",
            keys=entries.SECTOR,
            columns={"output": "Its output.", "inputs": "What it buys from the sectors."},
        ),
    },
    figures=[Bars(title="Output", table="sectors", x="sector", y=["output"])],
    warnings={
        "unbalanced_table": "A product's uses or an industry's costs miss its supply by more than "
        "1e-6 of it, but by less than the layout's `tolerance`.",
        "negative_cells": "The table has negative flows.",
        "unpaired_products": "Lines of `supply` that `use` lacks were left out.",
        **vocabulary.TOTAL_WARNINGS,
    },
    conventions=[
        "With S the supply block, q its row sums and g its column sums, the industries' columns "
        "are multiplied from the right by S^-1 diag(q) (model A) or diag(g)^-1 S' (B), or the "
        "products' rows from the left by diag(g) S^-1 (C) or S' diag(q)^-1 (D).",
        "Products and industries are the labels that both tables have. Gaps are never adjusted, "
        "and negative flows, which models A and C often give, are kept.",
        entries.TOTALS,
    ],
    references=[
        "Eurostat (2008), Eurostat Manual of Supply, Use and Input-Output Tables, chapter 11.",
        entries.MILLER_BLAIR,
    ],
)
