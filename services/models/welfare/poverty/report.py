"""What the report of `welfare.poverty` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.findings import with_interval
from services.models.core.contract.report import Report, ResultView
from services.models.welfare import telling


def _subject(view: ResultView) -> Iterator[Message]:
    yield Message(
        "Poverty in {amount}, measured against {line}.",
        amount=telling.amount(view.spec, Message("{y:label}", y=view.spec.y)),
        line=telling.poverty_line(view),
    )


def _findings(view: ResultView) -> Iterator[Message]:
    rate, gap = telling.whole(view, "headcount"), telling.whole(view, "gap")
    if rate is None or gap is None:
        return
    if not rate["estimate"]:
        yield Message("Nobody in the sample is below the poverty line.")
        return
    yield Message(
        "The poverty rate is {rate}: that share of {who} is below the line.",
        rate=with_interval(rate, view.spec.confidence, percent=True),
        who=telling.population(view.spec),
    )
    yield Message(
        "The poor fall short of the line by {depth:pct} of it on average, which makes a poverty "
        "gap of {gap} over the whole population.",
        depth=gap["estimate"] / rate["estimate"],
        gap=with_interval(gap, view.spec.confidence, percent=True),
    )
    yield from telling.by_group(view, "headcount", percent=True)


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[
            MainTable(
                table="measures",
                title="Poverty by measure",
                columns=["estimate", "std_error"],
                pivot="measure",
            )
        ],
        words=telling.LINE_WORDS
        | telling.POVERTY_WORDS
        | telling.GROUP_WORDS
        | {
            "watts": "Watts index",
            "headcount_std_error": "standard error of the poverty rate",
            "gap_std_error": "standard error of the poverty gap",
        },
        percent={"headcount", "gap", "severity", "contribution"}
        | {"headcount_std_error", "gap_std_error"},
    ),
)
