"""What the report of `series.nowcast` says. The news comes first."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.report import Report, ResultView
from services.models.series import forecast_reports

_MOST_TOLD = 3


def _subject(view: ResultView) -> Iterator[Message]:
    yield Message(
        "A nowcast of {y:label} from a factor model of {n} series.",
        y=view.spec.y,
        n=len(view.spec.series),
    )


def _findings(view: ResultView) -> Iterator[Message]:
    if "news_impact" in view.summary:
        yield from _news(view)
    yield from forecast_reports.findings(view, 1)


def _news(view: ResultView) -> Iterator[Message]:
    summary, rows = view.summary, view.rows("news")
    if not rows and not summary["revision_impact"]:
        yield Message("No figure is new since the previous vintage.")
        return
    yield Message(
        "The nowcast of {y:label} for {time:period} moved from {before} to {after}: new figures "
        "added {news}, and revisions {revisions}.",
        y=view.spec.y,
        time=str(summary["target"]),
        before=summary["previous_nowcast"],
        after=summary["nowcast"],
        news=summary["news_impact"],
        revisions=summary["revision_impact"],
    )
    for row in sorted(rows, key=lambda row: -abs(row["impact"] or 0))[:_MOST_TOLD]:
        yield Message(
            "{variable:label} for {time:period} came in at {actual} where {expected} was expected, "
            "which added {impact}.",
            variable=row["variable"],
            time=str(row["time"]),
            actual=row["actual"],
            expected=row["expected"],
            impact=row["impact"],
        )


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[MainTable(table="news"), *forecast_reports.MAIN_TABLES],
        words={
            "actual": "actual",
            "expected": "expected",
            "impact": "effect on the nowcast",
            "news_impact": "effect of new figures",
            "nowcast": "nowcast",
            "previous_nowcast": "previous nowcast",
            "revision_impact": "effect of revisions",
            "target": "period of the nowcast",
        },
    ),
)
