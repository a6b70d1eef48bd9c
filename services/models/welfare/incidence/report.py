"""What the report of `welfare.incidence` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.findings import with_interval
from services.models.core.contract.report import Report, ResultView
from services.models.welfare import telling
from services.models.welfare.incidence.spec import QUANTILE
from services.models.welfare.specs import ALL

_MOST_SCENARIOS = 3


def _subject(view: ResultView) -> Iterator[Message]:
    yield Message(
        "What a change in prices costs households whose incomes stay the same. Poverty is measured "
        "against {line}.",
        line=telling.poverty_line(view),
    )


def _findings(view: ResultView) -> Iterator[Message]:
    repriced = {row["scenario"] for row in view.rows("items") if abs(row["change"]) > 1e-9}
    moving = [row for row in view.rows("budget") if row["scenario"] in repriced or row["cost"]]
    if not moving:
        yield Message("No price changes and nothing is paid, so nobody gains or loses.")
    for budget in moving[:_MOST_SCENARIOS]:
        scenario = budget["scenario"]
        yield from _gains(view, scenario)
        if budget["cost"]:
            yield Message(
                "Each recipient gets {transfer}, at a cost of {cost}. The revenue is {revenue}.",
                transfer=budget["transfer"],
                cost=budget["cost"],
                revenue=budget["revenue"],
            )
        yield _poverty(view, scenario)


def _poverty(view: ResultView, scenario: str) -> Message:
    row = view.rows("measures", scenario=scenario, by=ALL, measure="headcount")[0]
    columns = ("change", "ci_lower", "ci_upper")
    points = {name: None if row[name] is None else 100 * row[name] for name in columns}
    return Message(
        "The poverty rate goes from {before:pct} to {after:pct}. In percentage points, the change "
        "is {change}.",
        before=row["before"],
        after=row["after"],
        change=with_interval(points, view.spec.confidence, columns=columns),
    )


def _gains(view: ResultView, scenario: str) -> Iterator[Message]:
    shares = view.rows("effects", scenario=scenario, by=QUANTILE, measure="net_gain_share")
    poorest, richest = shares[0]["estimate"], shares[-1]["estimate"]
    if poorest is not None and richest is not None:
        yield Message(
            "In the scenario {scenario:label}, {losers:pct} of {who} lose. Purchasing power "
            "changes by {poorest:pct} in the poorest of {n} groups, and by {richest:pct} in the "
            "richest.",
            scenario=scenario,
            losers=view.rows("effects", scenario=scenario, by=ALL, measure="losers")[0]["estimate"],
            who=telling.population(view.spec),
            poorest=poorest,
            n=len(shares),
            richest=richest,
        )


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[
            MainTable(
                table="effects",
                title="Net gain by quantile, as a share of spending",
                where={"by": [ALL, QUANTILE], "measure": ["net_gain_share"]},
                columns=["estimate", "std_error"],
                pivot="scenario",
            ),
            MainTable(
                table="measures",
                where={"by": [ALL], "measure": ["headcount", "gap", "gini"]},
                columns=["before", "after", "change", "std_error"],
            ),
            MainTable(table="budget"),
        ],
        words=telling.LINE_WORDS
        | telling.POVERTY_WORDS
        | {
            "quantile": "quantile",
            "gini": "Gini coefficient",
            "first_order_loss": "loss if nobody substitutes",
            "loss": "loss per person",
            "transfer": "transfer per person",
            "net_gain": "net gain per person",
            "loss_share": "loss as a share of spending",
            "net_gain_share": "net gain as a share of spending",
            "losers": "share who lose",
            "before": "before",
            "after": "after",
            "revenue": "revenue",
            "cost": "cost of transfers",
            "balance": "left to the government",
            "recipients": "recipients",
            "item": "item",
            "budget_share": "share of spending",
        },
        coded=("measure", "reason", "by"),
        percent={"headcount", "gap", "severity", "loss_share", "net_gain_share", "losers"}
        | {"items.change", "budget_share"},
    ),
)
