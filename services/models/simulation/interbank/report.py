"""The report of `simulation.interbank`."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.findings import excludes_zero
from services.models.core.contract.report import Report, ResultView, Row
from services.models.simulation import reports
from services.models.simulation.interbank.spec import PAPER_MEAN, PAPER_STD_DEV

_NAMES = {
    "posted_price": Message("the posted price"),
    "vickrey": Message("the Vickrey auction"),
    "uniform": Message("the uniform-price auction"),
    "discriminatory": Message("the discriminatory auction"),
}


def _subject(result: ResultView) -> Iterator[Message]:
    beliefs = result.rows("beliefs")[0]
    yield Message(
        "Simulation of a central bank's sales of reserves and the interbank market (banks: "
        "{banks}, {design}).",
        banks=beliefs["n_banks"],
        design=reports.design(result),
    )
    yield Message("The banks' needs for reserves are synthetic draws.")
    if (beliefs["requirement_mean"], round(beliefs["requirement_std_dev"], 8)) == (
        PAPER_MEAN,
        PAPER_STD_DEV,
    ):
        yield Message(
            "Their calibration is the built-in one, from Erfani and Talebbeydokhti (2023)."
        )


def _findings(result: ResultView) -> Iterator[Message]:
    rows = result.rows("mechanisms", scenario=reports.first_scenario(result))
    if len(rows) == 1:
        yield _alone(rows[0])
    else:
        least_use = Message("the least use of the standing facilities")
        most_revenue = Message("the most revenue for the central bank")
        yield _ranking(result, rows, "facility_use", least_use)
        yield _ranking(result, rows, "total_revenue", most_revenue)
    yield reports.caveat(result)


def _ranking(result: ResultView, rows: list[Row], measure: str, goal: Message) -> Message:
    """The best mechanism among one scenario's rows, its lead, and whether that holds elsewhere."""
    rank, scenario = f"{measure}_rank", rows[0]["scenario"]
    ranked = sorted(rows, key=lambda row: row[rank])
    best = [row["mechanism"] for row in ranked if row[rank] == 1]
    finding = Message(
        "In {scenario:quoted}, {goal} comes with {mechanisms}: {value} on average.",
        scenario=scenario,
        goal=goal,
        mechanisms=[_NAMES[name] for name in best],
        value=ranked[0][measure],
    )
    remarks: list[Message] = []
    if len(best) < len(ranked):
        remarks += _lead(result, scenario, measure, best[0], ranked[len(best)]["mechanism"])
    for remark in (*remarks, *_elsewhere(result, rank, best)):
        finding = Message("{finding} {remark}", finding=finding, remark=remark)
    return finding


def _alone(row: Row) -> Message:
    return Message(
        "In {scenario:quoted}, {mechanism} leaves {use} to the standing facilities and brings a "
        "revenue of {revenue}, on average.",
        scenario=row["scenario"],
        mechanism=_NAMES[row["mechanism"]],
        use=row["facility_use"],
        revenue=row["total_revenue"],
    )


def _lead(
    result: ResultView, scenario: str, measure: str, best: str, second: str
) -> Iterator[Message]:
    """Whether the best mechanism's lead stands out from the runs' noise."""
    pairs = result.rows("comparison", scenario=scenario, measure=measure)
    row = next(r for r in pairs if {r["mechanism"], r["other"]} == {best, second})
    if excludes_zero(row):
        yield Message(
            "The lead over {second} is {lead} (standard error {error}).",
            second=_NAMES[second],
            lead=abs(row["estimate"]),
            error=row["std_error"],
        )
    elif row["ci_lower"] is not None:
        yield Message("The lead over {second} may be chance.", second=_NAMES[second])


def _elsewhere(result: ResultView, rank: str, best: list[str]) -> Iterator[Message]:
    """Whether the first scenario's best mechanism is the best in the others."""
    if result.summary["n_scenarios"] == 1:
        return
    rows = result.rows("mechanisms")
    held = {row["scenario"] for row in rows if row[rank] == 1 and row["mechanism"] in best}
    if others := list(
        dict.fromkeys(row["scenario"] for row in rows if row["scenario"] not in held)
    ):
        yield Message("Another mechanism comes first in {scenarios:quoted}.", scenarios=others)
    else:
        yield Message("It comes first in every scenario.")


def _by_mechanism(title: str, column: str) -> MainTable:
    return MainTable(table="mechanisms", title=title, columns=[column], pivot="mechanism")


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[
            _by_mechanism("Use of the standing facilities", "facility_use"),
            _by_mechanism("Total revenue", "total_revenue"),
            _by_mechanism("Rate of the last unit sold, %", "rate_pct"),
        ],
        words={
            "n_replications": "runs",
            "reference": "compared with",
            "differences.estimate": "difference",
            "comparison.estimate": "difference",
            "mechanism": "mechanism",
            "other": "compared with",
            "posted_price": "posted price",
            "vickrey": "Vickrey",
            "uniform": "uniform price",
            "discriminatory": "discriminatory",
            "trading_cost": "cost of trading",
            "signal_std_dev": "noise in signals",
            "rate_pct": "rate of the last unit sold, %",
            "shading_pct": "bid shading, points",
            "allotted": "reserves sold",
            "supply_gap": "sold less offered",
            "auction_revenue": "auction revenue",
            "rebate_share": "rebate share",
            "interbank_rate_pct": "interbank rate, %",
            "interbank_borrowing": "interbank borrowing",
            "interbank_lending": "interbank lending",
            "interbank_gap": "borrowing less lending",
            "lending_facility": "lending facility",
            "deposit_facility": "deposit facility",
            "facility_use": "use of the standing facilities",
            "facility_use_per_bank": "facility use per bank",
            "total_revenue": "total revenue",
            "total_revenue_per_bank": "revenue per bank",
            "negative_allocation_share": "banks with a negative allotment",
            "fallback_share": "runs with competitive quantities",
            "facility_use_std_dev": "std. dev. of facility use",
            "facility_use_rank": "rank by facility use",
            "total_revenue_std_dev": "std. dev. of revenue",
            "total_revenue_rank": "rank by revenue",
            "n_banks": "banks",
            "requirement_mean": "mean requirement",
            "requirement_std_dev": "std. dev. of requirements",
            "target_rate_pct": "target rate, %",
            "prior_weight": "weight on the prior mean",
            "own_weight": "weight on the own signal",
            "total_weight": "weight on the sum of signals",
            "market_weight": "weight on the market's position",
            "negative_requirement_share": "chance of a negative requirement",
            "bank": "bank",
            "signal": "signal",
            "requirement": "requirement",
            "payment": "payment",
            "net_borrowing": "net borrowing",
        },
        percent=[
            "rebate_share",
            "negative_allocation_share",
            "fallback_share",
            "negative_requirement_share",
        ],
        decimals={"rate_pct": 3},
        coded=["measure", "mechanism", "other"],
    ),
)
