"""What the report of `series.unit_root` says."""

from collections import defaultdict
from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.report import Report, ResultView


def _subject(view: ResultView) -> Iterator[Message]:
    yield Message(
        "Unit-root tests ({tests:word}) of {variables:label}, judged at the {level:level} level.",
        tests=view.spec.tests,
        variables=view.spec.variables,
        level=view.spec.significance,
    )


def _findings(view: ResultView) -> Iterator[Message]:
    agreed: dict[int | None, list[str]] = defaultdict(list)
    disputed: list[str] = []
    untested: list[str] = []
    for name in view.spec.variables:
        # A test that was skipped in levels has no verdict on the order.
        ran = {row["test"] for row in view.rows("unit_root", variable=name, difference=0)}
        orders = {r["order"] for r in view.rows("integration", variable=name) if r["test"] in ran}
        if len(orders) == 1:
            agreed[orders.pop()].append(name)
        else:
            (disputed if orders else untested).append(name)
    for order in (0, 1, 2, None):
        if agreed[order]:
            yield _order(order, agreed[order], view.spec.max_difference)
    if disputed:
        yield Message(
            "The tests disagree on {variables:label}, so the order of integration is unclear.",
            variables=disputed,
        )
    if untested:
        yield Message("No test could be computed for {variables:label}.", variables=untested)
    yield from _breaks(view)


def _order(order: int | None, names: list[str], max_difference: int) -> Message:
    if order == 0:
        return Message("The tests point to stationarity in levels for {names:label}.", names=names)
    if order:
        return Message(
            "The tests point to integration of order {order} for {names:label}: stationary only "
            "after differencing.",
            order=order,
            names=names,
        )
    if not max_difference:
        return Message("No test finds {names:label} stationary in levels.", names=names)
    return Message(
        "No test finds {names:label} stationary, even at difference {most}.",
        names=names,
        most=max_difference,
    )


def _breaks(view: ResultView) -> Iterator[Message]:
    for row in view.rows("unit_root", test="zivot_andrews", difference=0, reject=True)[:3]:
        yield Message(
            "Allowing for a break after {time:period}, the Zivot–Andrews test rejects a unit root "
            "in {name:label}.",
            time=str(row["break_time"]),
            name=row["variable"],
        )


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[
            MainTable(table="integration", pivot="test"),
            MainTable(table="unit_root", columns=["statistic", "p_value"], pivot="test"),
        ],
        words={
            "break_time": "last period before the break",
            "critical_1": "1% critical value",
            "critical_5": "5% critical value",
            "critical_10": "10% critical value",
            "difference": "order of differencing",
            "order": "order of integration",
            "pp": "Phillips–Perron",
            "zivot_andrews": "Zivot–Andrews",
        },
    ),
)
