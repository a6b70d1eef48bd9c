"""What the entries of the general equilibrium models have in common."""

from collections.abc import Mapping
from typing import Any

from schemas.catalogue import TableInfo
from schemas.figures import Bars, Figure, Lines
from services.models.cge.specs import BASELINE
from services.models.core.contract import vocabulary

SAM_ROLE = (
    "A social accounting matrix, matched by label. The cell (row, column) is a payment from the "
    "column to the row, and an empty cell is 0."
)
SCENARIO = {"scenario": "`baseline`, or one of `scenarios`."}
SECTOR = {"sector": "A sector."}
SUMMARY = {
    "n_sectors": "The sectors.",
    "benchmark_error": "The largest gap between the solved baseline and the SAM, over the SAM's "
    "total value added.",
}
RESIDUALS = {
    "walras_residual": "The gap in the external balance, which is no equation of the model, over "
    "total value added.",
    "solver_residual": "The largest relative error of an equation.",
}
EQUIVALENT_VARIATION = "(U / U0 - 1) times the SAM's consumption. Positive is a gain."
SAM = TableInfo(
    title="The SAM as used",
    keys={"account": "The account that receives."},
    columns={},
    further_columns="The accounts that pay.",
)
WARNINGS = {
    "sam_balanced": "The SAM did not balance, and was scaled as `balance` asked.",
    **vocabulary.TOTAL_WARNINGS,
}
CONVENTIONS = [
    "Benchmark prices are 1, so quantities are in the SAM's unit. A nest with value shares th has "
    "the price P = (sum th p^(1-s))^(1/(1-s)) and the demands x = x0 (Z/Z0) (P/p)^s. s = 1 is "
    "Cobb-Douglas, and zero cells stay zero.",
    "An account whose totals differ by more than 1e-6 of the larger is refused with its gap, and "
    "so is a cell that the model has no flow for. `balance` multiplies positive cells by "
    "d_row / d_column and negative ones by its inverse.",
    vocabulary.TOTALS,
    "Every equation is solved to 1e-10 by Newton's method with exact sparse derivatives, in steps "
    "of the shock if need be. A scenario without a solution, or with a negative budget, fails the "
    "job by name.",
]
RUTHERFORD = (
    "Rutherford (2002), Lecture Notes on Constant Elasticity Functions, University of Colorado."
)
GDP_PATH = Lines(
    title="Real GDP, per cent from the baseline",
    table="macro",
    x="period",
    y=["real_gdp_change_pct"],
    series=["scenario"],
)


def changes_figure(title: str, table: str, x: str, y: str, *facets: str) -> Figure:
    """Bars of a change from the baseline, which is left out since it has none."""
    return Bars(
        title=title,
        table=table,
        unless={"scenario": [BASELINE]},
        x=x,
        y=[y],
        series=["scenario"],
        facets=list(facets),
    )


def inline_sam(payments: Mapping[str, Mapping[str, float]]) -> dict[str, Any]:
    """What each account pays to others, as the inline table of an example."""
    accounts = list(dict.fromkeys([*payments, *(to for paid in payments.values() for to in paid)]))
    columns = {by: [payments.get(by, {}).get(to, 0) for to in accounts] for by in accounts}
    return {"columns": {"account": accounts, **columns}}
