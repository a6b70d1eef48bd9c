"""What the report of `welfare.targeting` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.report import Report, ResultView, Row
from services.models.welfare import telling


def _subject(view: ResultView) -> Iterator[Message]:
    yield Message(
        "Transfers by group that lower poverty in {amount}, measured against {line}, with a budget "
        "of {budget:,.10g} a head.",
        amount=telling.amount(view.spec, Message("{y:label}", y=view.spec.y)),
        line=telling.poverty_line(view),
        budget=view.spec.budget,
    )
    if view.spec.method == "greedy":
        yield Message("The plans follow the greedy rule, which can fall short of the optimum.")


def _findings(view: ResultView) -> Iterator[Message]:
    best = [view.row("performance", measure=measure, rank=1) for measure in view.spec.measures]
    if not any(best):
        yield Message("There is no poverty or no budget, so there is nothing to target.")
        return
    plans = [row for row in best if row]
    yield from (_plan(row, len(view.spec.traits)) for row in plans)
    if plans[0]["leakage"] is not None:
        yield Message(
            "The plan for the {measure:word} pays {coverage:pct} of the population. Of those paid, "
            "{leakage:pct} were not poor, and {missed:pct} of the poor get nothing.",
            measure=plans[0]["measure"],
            coverage=plans[0]["coverage"],
            leakage=plans[0]["leakage"],
            missed=plans[0]["undercoverage"],
        )
    yield Message(
        "The plans are fitted to this sample and assume that nobody changes behaviour, so they "
        "would do less well in practice."
    )


def _plan(row: Row, n_traits: int) -> Message:
    if not row["reduction"]:
        return Message("No plan that was found lowers the {measure:word}.", measure=row["measure"])
    return Message(
        "Targeting by {trait:label} lowers the {measure:word} from {before:pct} to {after:pct}, "
        "which is {efficiency:pct} of what knowing every income would allow.{rank}",
        rank=Message(" No other trait does better.") if n_traits > 1 else "",
        **{name: row[name] for name in ("trait", "measure", "before", "after", "efficiency")},
    )


_PERFORMANCE = {
    "before": "before transfers",
    "after": "after transfers",
    "reduction": "reduction",
    "exact_reduction": "best reduction for the trait",
    "perfect_reduction": "reduction with perfect information",
    "efficiency": "targeting efficiency",
    "coverage": "population paid",
    "inclusion_error": "inclusion error",
    "exclusion_error": "exclusion error",
    "error_sum": "sum of the errors",
    "leakage": "leakage",
    "undercoverage": "undercoverage",
}

REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[
            MainTable(
                table="performance",
                columns=["before", "after", "efficiency", "coverage", "leakage", "undercoverage"],
                split=["measure"],
                sort_by="efficiency",
            ),
            MainTable(
                table="transfers",
                title="Transfer for each member, by the measure that is lowered",
                columns=["transfer"],
                pivot="measure",
            ),
        ],
        words=telling.LINE_WORDS
        | telling.POVERTY_WORDS
        | _PERFORMANCE
        | {
            "budget": "budget a head",
            "trait": "trait",
            "best_trait": "best trait",
            "spent": "spent a head",
            "transfer": "transfer",
            "cost": "cost a head",
        },
        percent=set(_PERFORMANCE),
    ),
)
