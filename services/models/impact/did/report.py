"""What the report of `impact.did` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.findings import excludes_zero, verdict, with_interval
from services.models.core.contract.report import Report, ResultView


def _subject(view: ResultView) -> Iterator[Message]:
    spec = view.spec
    about = {"treatment": spec.treatment, "y": spec.y}
    if spec.method == "twfe":
        yield Message(
            "The effect of {treatment:label} on {y:label}, by two-way fixed effects.", **about
        )
    else:
        yield Message(
            "The effect of {treatment:label} on {y:label}, by Callaway and Sant'Anna's method. "
            "The controls are {control:word}.",
            control=spec.control,
            **about,
        )


def _findings(view: ResultView) -> Iterator[Message]:
    confidence, overall = view.spec.confidence, view.rows("overall")[0]
    yield Message(
        "If the treated would have moved in parallel with the controls, the average effect on "
        "{y:label} is {value}.",
        y=view.spec.y,
        value=with_interval(overall, confidence),
    )
    if excludes_zero(overall) is False:
        yield Message("That effect cannot be told from zero.")
    after = [row for row in view.rows("event_study") if row["event_time"] >= 0]
    if len(after) > 1:
        yield Message(
            "It is {first} at event time {start}, and {last} at event time {end}.",
            first=with_interval(after[0], confidence),
            start=after[0]["event_time"],
            last=with_interval(after[-1], confidence),
            end=after[-1]["event_time"],
        )
    yield from verdict(
        view.row("tests", test="pre_trends"),
        rejected=Message("the groups were already diverging, and the effect may be spurious"),
        not_rejected=Message("there is no evidence that the groups diverged before the treatment"),
    )


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[MainTable(table=name) for name in ("overall", "event_study", "tests")],
        words={
            "never_treated": "the entities that are never treated",
            "not_yet_treated": "the entities that are not yet treated",
            "n_treated": "treated entities",
            "event_time": "event time",
            "cohort": "cohort",
            "overall.simple": "mean over all treated periods",
            "overall.cohort": "mean over the cohorts",
            "overall.event_time": "mean over the event times",
            "twfe": "two-way fixed effects",
            "pre_trends": "pre-trends",
        },
    ),
)
