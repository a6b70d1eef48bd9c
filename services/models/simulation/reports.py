"""What the reports of the simulations share."""

from collections.abc import Iterator

from schemas.layouts import MainTable
from schemas.messages import Message
from services.models.core.contract.findings import excludes_zero, with_interval
from services.models.core.contract.report import ResultView

WORDS = {
    "n_replications": "runs",
    "max_accounting_error": "largest accounting error",
    "reference": "compared with",
    "differences.estimate": "difference",
    # What a caller gives need not have been observed: an example's is a run of the model.
    "observed": "given",
}
OUTCOMES = MainTable(
    table="outcomes", title="Outcomes, as means over the runs", columns=["mean"], pivot="scenario"
)
DIFFERENCES = MainTable(
    table="differences",
    title="Differences from the first scenario, with their standard errors",
    columns=["estimate", "std_error"],
    pivot="scenario",
)


def design(result: ResultView) -> Message:
    """How many runs of how many scenarios."""
    return Message(
        "scenarios: {scenarios}, runs of each: {runs}",
        scenarios=result.summary["n_scenarios"],
        runs=result.summary["n_replications"],
    )


def first_scenario(result: ResultView) -> str:
    """The name of the scenario with which the others are compared."""
    return str(result.spec.scenarios[0]["name"])


def differences(
    result: ResultView, measure: str, what: Message, most: int = 3
) -> Iterator[Message]:
    """The largest differences from the first scenario that stand out from the runs' noise."""
    rows = [r for r in result.rows("differences", measure=measure) if r["ci_lower"] is not None]
    clear = sorted(filter(excludes_zero, rows), key=lambda row: -abs(row["estimate"]))
    for row in clear[:most]:
        yield Message(
            "Against {reference:quoted}, the scenario {scenario:quoted} changes {what} by "
            "{change}.",
            reference=row["reference"],
            scenario=row["scenario"],
            what=what,
            change=with_interval(row, result.spec.confidence),
        )
    if unclear := [row["scenario"] for row in rows if not excludes_zero(row)]:
        yield Message(
            "In {what}, these runs do not tell {scenarios:quoted} from {reference:quoted}.",
            what=what,
            scenarios=unclear,
            reference=rows[0]["reference"],
        )


def caveat(result: ResultView) -> Message:
    """What the intervals of a simulation measure."""
    if result.summary["n_replications"] == 1:
        return Message("A single run cannot show how much of this is chance.")
    return Message(
        "Intervals show only chance between runs, and not how far the model's rules may be wrong."
    )
