"""What the report of `series.ardl` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.findings import rejects, with_interval
from services.models.core.contract.report import Report, ResultView
from services.models.series import equation_reports as shared
from services.models.series import reports

_LEVELS = (0.01, 0.05, 0.1)


def _subject(view: ResultView) -> Iterator[Message]:
    orders = ", ".join(str(row["lags"]) for row in view.rows("orders"))
    yield Message("An ARDL({orders}) of {y:label}.", orders=orders, y=view.spec.y)


def _findings(view: ResultView) -> Iterator[Message]:
    # The bounds are tabulated at three levels: take the highest that is within `significance`.
    level = max((x for x in _LEVELS if x <= view.spec.significance), default=_LEVELS[0])
    decisions = {row["decision"] for row in view.rows("bounds", significance=level)}
    if decisions == {"reject"}:
        yield Message(
            "At the {level:level} level, the bounds test finds a long-run relation.", level=level
        )
    elif "accept" in decisions:
        yield Message(
            "At the {level:level} level, the bounds test does not find a long-run relation, so "
            "the long-run effects should not be relied on.",
            level=level,
        )
    elif decisions:
        yield Message(
            "At the {level:level} level, the bounds test is inconclusive: whether there is a "
            "long-run relation depends on which series have unit roots.",
            level=level,
        )
    if "accept" not in decisions and "unstable_dynamics" not in view.warnings:
        yield from _long_run(view)
    for row in view.rows("asymmetry", test="long_run"):
        yield Message(
            "Rises and falls of {x:label} have different long-run effects ({p:p})."
            if rejects(row, view.spec.significance)
            else "Equal long-run effects of rises and falls of {x:label} are not rejected ({p:p}).",
            x=row["variable"],
            p=row["p_value"],
        )
    yield from reports.autocorrelation(view)
    yield from shared.functional_form(view)


def _long_run(view: ResultView) -> Iterator[Message]:
    for row in [r for r in view.rows("long_run") if r["term"] not in ("const", "trend")][:4]:
        yield Message(
            "In the long run, a unit more of {x:label} goes with a change in {y:label} of {value}.",
            x=row["term"],
            y=view.spec.y,
            value=with_interval(row, view.spec.confidence),
        )
    if -1 <= view.summary["adjustment"] < 0:
        yield Message(
            "Each period corrects {share:pct} of a departure from the long-run level.",
            share=-view.summary["adjustment"],
        )


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[
            MainTable(table="long_run", columns=shared.COEFFICIENT_COLUMNS),
            MainTable(table="bounds"),
            MainTable(table="asymmetry"),
            MainTable(table="error_correction", columns=shared.COEFFICIENT_COLUMNS),
            shared.TESTS,
        ],
        words=shared.TEST_WORDS
        | {
            "accept": "not rejected",
            "adjustment": "speed of adjustment",
            "critical_i0": "I(0) bound",
            "critical_i1": "I(1) bound",
            "decision": "no long-run relation",
            "f": "F",
            "inconclusive": "inconclusive",
            "long_run": "long run",
            "short_run": "short run",
            "significance": "level",
            "t": "t",
        },
        coded=["test", "decision"],
        percent=["significance"],
    ),
)
