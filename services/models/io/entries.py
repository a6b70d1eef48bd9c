"""What the entries of the models that read a published table have in common."""

from typing import Any

from schemas.catalogue import Role
from services.models.core.contract import vocabulary

TABLE = Role(
    description="An input-output table as it is published: row labels in the first column, a "
    "square block of sectors, final demand to its right, other rows below, in any order. The "
    "spec's `layout` says which is which. A blank cell is 0, totals and subtotals are skipped, "
    "and a column of names beside the codes labels the report."
)
IMPORT_MATRIX = Role(
    description="The imports within each cell of a total table, under the same labels. Absent "
    "cells are 0. Its row sums stand in for `imports` if the layout names none.",
    required=False,
)
AGGREGATION = Role(
    description="The columns `sector` and `group`. Unlisted sectors stay as they are, and all "
    "other roles and fields use the new labels.",
    required=False,
)
PREPARATION = {"import_matrix": IMPORT_MATRIX, "aggregation": AGGREGATION}
PRICES = Role(
    description="A price index for each sector in the two years. Rows named `taxes` and "
    "`imported_inputs` may give those their own.",
    required=False,
    columns={"start": "number", "end": "number"},
)

SECTOR = {"sector": "A sector."}
SECTOR_OR_TOTAL = {"sector": "A sector, or `total` for their sum."}
PAIR = {"from": "The sector that sells.", "to": "The sector that buys."}
MEASURE = {
    "measure": "`output`, `value_added`, `income`, `employment`, `taxes`, `imported_inputs` or a "
    "satellite, as far as the table has them."
}
SCENARIO = {"scenario": "The column of the table of scenarios."}
MULTIPLIER = {
    "direct": "c, the measure per unit of the sector's output.",
    "effect": "The measure in all sectors, per unit of final demand for this one.",
    "multiplier": "`effect` over `direct`.",
}
IMPACT = {
    "direct": "The direct coefficient times the shock to this sector.",
    "indirect": "What the rounds of intermediate demand add.",
    "effect": "The whole change.",
}
INDICES = {
    "backward_index": "The column sum of L over its mean: the power of dispersion.",
    "forward_index": "The row sum of G over its mean: the sensitivity of dispersion.",
}
SUMMARY = {
    "n_sectors": "The sectors, after any aggregation.",
    "total_output": "The sum of their outputs.",
    "spectral_radius": "That of A, which must be below 1.",
    "flows": "`total` while imports are in the flows, else `domestic`.",
}
WARNINGS = {
    "unbalanced_table": "A row or column misses its output by more than 1e-6 of its supply, but "
    "by less than the layout's `tolerance`; or the import matrix misses the imports.",
    "empty_sectors": "Sectors have no output. They stay, with zero coefficients.",
    "re_exports": "Exports exceed output, and the excess was taken off exports and imports.",
    "not_symmetric": "Sectors' costs differ from their sales in both directions, as in a use "
    "table of commodities by industries.",
    **vocabulary.TOTAL_WARNINGS,
}
NEGATIVE_VALUE_ADDED = {"negative_value_added": "Deflation leaves a sector negative value added."}

NOTATION = (
    "Z holds the flows, with rows selling to columns, and x the outputs. A = Z diag(x)^-1, "
    "B = diag(x)^-1 Z, L = (I - A)^-1 and G = (I - B)^-1. A ratio with a zero divisor is null."
)
READING = (
    "Everything is matched by label. A table with a gap above `tolerance` is refused, and none is "
    "ever rebalanced: output is kept, and the rows' gaps become the final demand `discrepancy`. "
    "Then imports are separated, and then sectors are merged."
)
TOTALS = vocabulary.TOTALS
SEPARATION = (
    "Without an import matrix, re-exports min(m, max(0, e - x)) come off exports and imports, and "
    "every other use of a product loses the share m / (x + m - e) to `imported_inputs`."
)
DEFLATION = (
    "Double deflation scales each product's row by its price ratio. Taxes and imported inputs keep "
    "their ratio to output unless `prices` has a row for them. Value added is the residual, and "
    "its rows keep their shares in it. Employment and satellites do not change."
)
MILLER_BLAIR = (
    "Miller and Blair (2009), Input-Output Analysis: Foundations and Extensions, second edition, "
    "Cambridge University Press."
)

SECTORS = ["farming", "industry", "transport"]
LAYOUT = {
    "consumption": "households",
    "investment": "investment",
    "exports": "exports",
    "imports": "imports",
    "value_added": ["wages", "surplus"],
    "income": "wages",
    "employment": "workers",
}


def small_table(extra_exports: int = 0) -> dict[str, Any]:
    """An invented total table of three sectors, for `LAYOUT`."""
    blank = [None] * 3
    return {
        "columns": {
            "row": [*SECTORS, "wages", "surplus", "workers"],
            "farming": [20, 30, 10, 80, 60, 40],
            "industry": [60, 150, 60, 140, 90 + extra_exports, 35],
            "transport": [10, 50, 10, 50, 30, 20],
            "households": [90, 100, 40, *blank],
            "government": [20, 50, 10, *blank],
            "investment": [10, 100, 10, *blank],
            "exports": [20, 100 + extra_exports, 20, *blank],
            "imports": [30, 80, 10, *blank],
        }
    }


def by_sector(**columns: list[Any]) -> dict[str, Any]:
    """A side table for `small_table`."""
    return {"columns": {"sector": SECTORS, **columns}}
