"""What the reports of the models that read a published table have in common."""

from collections.abc import Iterator

from schemas.messages import Message
from services.models.core.contract.report import ResultView

MOST_SCENARIOS = 3
"""Findings speak of the first few, and the tables have them all."""

WORDS = {
    "backward_index": "backward linkage index",
    "domestic": "domestic",
    "employment": "employment",
    "flows": "flows",
    "forward_index": "forward linkage index",
    "imported_inputs": "imported inputs",
    "income": "household income",
    "multiplier": "multiplier",
    "spectral_radius": "largest root of the coefficients",
    "summary.total": "domestic and imported",
    "taxes": "taxes",
    "total_output": "total output",
}
EFFECT_WORDS = {
    "impacts.effect": "total effect",
    "multipliers.direct": "direct coefficient",
    "multipliers.effect": "effect of a unit of demand",
}
CODED = ("measure", "flows")


def first_scenarios(view: ResultView, table: str) -> list[str]:
    """Those that the findings speak of."""
    return list(dict.fromkeys(row["scenario"] for row in view.read(table)))[:MOST_SCENARIOS]


def imports_in_flows(view: ResultView) -> Iterator[Message]:
    """The caution that goes with multipliers from a total table."""
    if view.summary.get("flows") == "total":
        yield Message(
            "Imports were left in the flows, so the effects on home output are overstated."
        )
