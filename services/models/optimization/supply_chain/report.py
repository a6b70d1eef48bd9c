"""The report of `optimization.supply_chain`."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.report import Report, ResultView, Row

_GAPS = ["cost_gap", "emissions_gap", "utilization_gap"]
_NO_GAP = 1e-6


def plan_name(plan: str) -> Message:
    """A plan as a sentence names it."""
    names = {
        "cost": Message("the cheapest plan"),
        "emissions": Message("the cleanest plan"),
        "utilization": Message("the plan of highest utilization"),
        "lp_infinity": Message("the minimax compromise"),
    }
    if plan in names:
        return names[plan]
    return Message("the compromise for P = {exponent:g}", exponent=float(plan.removeprefix("lp_")))


def _subject(result: ResultView) -> Iterator[Message]:
    yield Message(
        "Design of a supply chain for cost, emissions and utilization (farms: {farms}, plants: "
        "{plants}, customers: {customers}).",
        farms=result.summary["n_farms"],
        plants=result.summary["n_plants"],
        customers=result.summary["n_customers"],
    )


def _findings(result: ResultView) -> Iterator[Message]:
    cheapest, cleanest, _, *compromises = result.rows("plans")
    ideals = {row["objective"]: row["value"] for row in result.rows("ideals")}
    yield Message(
        "All demand can be met. The least cost found is {cost}, and the least emissions "
        "{emissions}.",
        cost=ideals["cost"],
        emissions=ideals["emissions"],
    )
    # A gap from an ideal of 0 is no share of it.
    are_shares = all(ideals.values())
    if cheapest["emissions_gap"] < _NO_GAP and cheapest["cost_gap"] < _NO_GAP:
        yield Message("The cheapest plan is also the cleanest, so the two aims do not conflict.")
    elif are_shares:
        yield Message(
            "The cheapest plan emits {emissions:pct} more than the least, and the cleanest plan "
            "costs {cost:pct} more than the least.",
            emissions=cheapest["emissions_gap"],
            cost=cleanest["cost_gap"],
        )
    if compromises and are_shares:
        yield _compromise(compromises[0])
    yield _closures(result, (compromises or [cheapest])[0]["plan"])
    if "not_proven_optimal" in result.warnings:
        yield Message("Some plans are not proven optimal, so better ones may exist.")
    else:
        yield Message("Every plan is proven optimal for the costs, capacities and demand given.")


def _compromise(row: Row) -> Message:
    cost, emissions, utilization = (row[gap] * (row[gap] >= _NO_GAP) for gap in _GAPS)
    return Message(
        "Under {plan}, cost is {cost:pct} above its best, emissions are {emissions:pct} above "
        "theirs, and utilization is {utilization:pct} below its best.",
        plan=plan_name(row["plan"]),
        cost=cost,
        emissions=emissions,
        utilization=utilization,
    )


def _closures(result: ResultView, plan: str) -> Message:
    closed = [
        Message("the farm {name:quoted}", name=row["facility"])
        if row["kind"] == "farm"
        else Message("the plant {name:quoted}", name=row["facility"])
        for row in result.rows("facilities", plan=plan, open=False)
    ]
    if not closed:
        return Message("Every farm and plant is open in {plan}.", plan=plan_name(plan))
    return Message("Closed in {plan}: {closed}.", plan=plan_name(plan), closed=closed)


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[
            MainTable(table="plans", columns=["cost", "emissions", "utilization", *_GAPS]),
            MainTable(
                table="facilities",
                title="Share of each facility's capacity in use",
                columns=["load"],
                pivot="plan",
            ),
        ],
        words={
            "n_farms": "farms",
            "n_plants": "plants",
            "n_customers": "customers",
            "n_products": "products",
            "solver_status": "solver status",
            "optimal": "optimal",
            "time_limit": "stopped at the time limit",
            "objective": "objective",
            "plan": "plan",
            "cost": "cost",
            "emissions": "emissions",
            "utilization": "utilization",
            **{f"lp_{exponent}": f"compromise, P = {exponent}" for exponent in (1, 2, 3)},
            "lp_infinity": "compromise, minimax",
            "cost_gap": "cost gap",
            "emissions_gap": "emissions gap",
            "utilization_gap": "utilization gap",
            "metric": "distance from the ideal",
            "metric_unrooted": "that distance to the power P",
            "unused_material": "unused material",
            "solver_gap": "optimality gap",
            "farm": "farm",
            "plant": "plant",
            "facility": "facility",
            "open": "open",
            "outflow": "outflow",
            "capacity": "capacity",
            "load": "capacity in use",
            "stage": "stage",
            "inbound": "farm to plant",
            "outbound": "plant to customer",
            "item": "item",
        },
        percent=[*_GAPS, "load", "solver_gap"],
        coded=["plan", "objective", "kind", "stage", "solver_status"],
    ),
)
