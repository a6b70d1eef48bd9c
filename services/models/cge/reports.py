"""What the reports of the two general equilibrium models have in common."""

from collections.abc import Iterator

from schemas.messages import Message
from services.models.cge.specs import BASELINE
from services.models.core.contract.report import ResultView

_MOST_SCENARIOS = 3
_REPLICATED = 1e-5  # A SAM is accepted with gaps of 1e-6 in each account.

WORDS = {
    "benchmark_error": "error in replicating the SAM",
    "equivalent_variation": "welfare gain (equivalent variation)",
    "output_change_pct": "change in output",
    "solver_residual": "largest error of an equation",
    "walras_residual": "gap in Walras's law",
}


def first_scenarios(view: ResultView) -> list[str]:
    """Those that the findings speak of. The tables have them all."""
    names = [row["scenario"] for row in view.read("macro") if row["scenario"] != BASELINE]
    return names[:_MOST_SCENARIOS]


def reliability(view: ResultView) -> Iterator[Message]:
    """Whether the model gives back its SAM, and what its numbers rest on."""
    error = view.summary.get("benchmark_error")
    if error is None or error > _REPLICATED:
        yield Message(
            "The baseline misses the SAM by {error:pct} of value added, so small changes mean "
            "little.",
            error=error,
        )
    elif not view.spec.scenarios:
        yield Message("The baseline reproduces the SAM. No scenario was given.")
    else:
        yield Message(
            "The baseline reproduces the SAM. The changes are simulations that rest on assumed "
            "elasticities, so try others before relying on their size."
        )
