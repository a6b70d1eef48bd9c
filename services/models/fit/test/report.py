"""What the report of `fit.test` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.findings import (
    rejects,
    with_interval,
)
from services.models.core.contract.report import Report, ResultView

_MOST_TOLD = 6


def _subject(view: ResultView) -> Iterator[Message]:
    yield Message(
        "Tests and combinations of the coefficients of a stored fit of {model}.",
        model=view.summary["fit_model"],
    )


def _findings(view: ResultView) -> Iterator[Message]:
    for row in view.rows("tests")[:_MOST_TOLD]:
        about = {"name": row["test"], "null": row["null_hypothesis"].replace("`", "")}
        if row["p_value"] is None:
            yield Message("The hypothesis {name:quoted} ({null}) could not be tested.", **about)
        elif rejects(row):
            yield Message(
                "The hypothesis {name:quoted} ({null}) is rejected ({p:p}).",
                p=row["p_value"],
                **about,
            )
        else:
            yield Message(
                "The hypothesis {name:quoted} ({null}) is not rejected ({p:p}).",
                p=row["p_value"],
                **about,
            )
    for row in view.rows("coefficients")[:_MOST_TOLD]:
        if row["estimate"] is None:
            yield Message(
                "The combination {name:quoted} has no value at the estimates.", name=row["term"]
            )
        else:
            yield Message(
                "The combination {name:quoted} is estimated at {value}.",
                name=row["term"],
                value=with_interval(row, view.spec.confidence),
            )


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[MainTable(table="tests"), MainTable(table="coefficients")],
        words={
            "fit_model": "model of the fit",
            "n_hypotheses": "hypotheses",
            "n_combinations": "combinations",
            "test": "hypothesis",
            "term": "combination",
        },
        coded=(),
        sentences=(),
    ),
)
