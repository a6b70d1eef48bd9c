"""What the report of `welfare.inequality` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.findings import with_interval
from services.models.core.contract.report import Report, ResultView
from services.models.welfare import telling
from services.models.welfare.specs import ALL


def _subject(view: ResultView) -> Iterator[Message]:
    yield Message(
        "Inequality of {amount}.",
        amount=telling.amount(view.spec, Message("{y:label}", y=view.spec.y)),
    )


def _findings(view: ResultView) -> Iterator[Message]:
    confidence = view.spec.confidence
    if gini := telling.whole(view, "gini"):
        yield Message(
            "The Gini coefficient is {gini}, where 0 is equality and 1 means that one has it all.",
            gini=with_interval(gini, confidence),
        )
    else:
        yield Message("The mean is not positive, so the Gini coefficient is undefined.")
    if ratio := telling.whole(view, "s80_s20"):
        yield Message(
            "The top fifth has {ratio} times as much as the bottom fifth.",
            ratio=with_interval(ratio, confidence),
        )
    yield from telling.by_group(view, "gini", percent=False)
    for column in view.spec.by[:3]:
        parts = view.row("decomposition", by=column, measure="ge(1)")
        if parts and parts["between"] is not None and (parts["total"] or 0) > 1e-12:
            yield Message(
                "Differences between the groups of {by:label} account for {share:pct} of the Theil "
                "index; the rest lies within them.",
                by=column,
                share=parts["between"] / parts["total"],
            )


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[
            MainTable(
                table="measures",
                title="Inequality by measure",
                where={"measure": ["mean", "gini", "s80_s20", "palma"]},
                columns=["estimate", "std_error"],
                pivot="measure",
            ),
            MainTable(
                table="measures", title="All measures in the whole sample", where={"by": [ALL]}
            ),
            MainTable(table="decomposition"),
        ],
        words={
            "gini": "Gini coefficient",
            "gini_std_error": "standard error of the Gini coefficient",
            "mean_std_error": "standard error of the mean",
            "ge(0)": "mean log deviation",
            "ge(1)": "Theil index",
            "ge(2)": "GE(2)",
            "atkinson(0.5)": "Atkinson (0.5)",
            "atkinson(1)": "Atkinson (1)",
            "atkinson(2)": "Atkinson (2)",
            "p90_p10": "P90/P10",
            "s80_s20": "top over bottom fifth",
            "palma": "Palma ratio",
            "within": "within groups",
            "between": "between groups",
            "overlap": "overlap",
        },
        percent={"lorenz.std_error"},
    ),
)
