"""What the report of `impact.synthetic_control` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.findings import SIGNIFICANCE
from services.models.core.contract.report import Report, ResultView


def _subject(view: ResultView) -> Iterator[Message]:
    (start,) = view.rows("treatment")
    yield Message(
        "Synthetic control for {y:label} in {entity:quoted}, treated from {time:period}.",
        y=view.spec.y,
        **start,
    )


def _findings(view: ResultView) -> Iterator[Message]:
    summary, count = view.summary, view.summary["n_donors"] + 1
    yield Message(
        "After the treatment, {y:label} differs from its synthetic control by {gap} on average. "
        "Before it, the root mean squared gap is {pre}.",
        y=view.spec.y,
        gap=summary["mean_gap"],
        pre=summary["rmspe_pre"],
    )
    if summary["p_value"] <= SIGNIFICANCE:
        meaning = Message("so large a gap is rare among the untreated")
    elif summary["rank"] == 1:
        meaning = Message("there are too few donors for a smaller p-value")
    else:
        meaning = Message("gaps as large also occur without the treatment")
    yield Message(
        "Against its earlier fit, that gap ranks {rank} of {count} ({p:p}): {meaning}.",
        rank=summary["rank"],
        count=count,
        p=summary["p_value"],
        meaning=meaning,
    )
    heaviest = sorted(view.rows("weights"), key=lambda row: -row["weight"])[:3]
    donors = [Message("{entity:quoted} ({weight:pct})", **row) for row in heaviest if row["weight"]]
    yield Message("The largest weights go to {donors}.", donors=donors)


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[MainTable(table="gaps"), MainTable(table="weights", sort_by="weight")],
        words={
            "n_donors": "donors",
            "rmspe_pre": "root mean squared gap before",
            "rmspe_post": "root mean squared gap after",
            "rmspe_ratio": "ratio of the later gap to the earlier",
            "mean_gap": "mean gap after",
            "synthetic": "synthetic control",
            "gap": "gap",
        },
        percent=("weight",),
    ),
)
