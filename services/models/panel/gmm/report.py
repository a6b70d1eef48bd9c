"""What the report of `panel.gmm` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.findings import (
    verdict,
    with_interval,
)
from services.models.core.contract.report import Report, ResultView
from services.models.panel import telling


def _subject(view: ResultView) -> Iterator[Message]:
    spec = view.spec
    steps = Message("one step") if spec.steps == 1 else Message("two steps")
    if spec.method == "system":
        yield Message(
            "Dynamic panel model of {y:label}, by system GMM in {steps}.", y=spec.y, steps=steps
        )
    else:
        yield Message(
            "Dynamic panel model of {y:label}, by difference GMM in {steps}.", y=spec.y, steps=steps
        )


def _findings(view: ResultView) -> Iterator[Message]:
    yield from telling.slopes(view)
    if "unstable_dynamics" in view.warnings:
        yield Message("The estimated dynamics are not stable, so there are no long-run effects.")
    elif view.spec.lags and not view.rows("turning_points"):
        for row in view.rows("long_run")[:2]:
            value = with_interval(row, view.spec.confidence)
            yield Message(
                "The long-run coefficient of {variable:label} is {value}.",
                variable=row["variable"],
                value=value,
            )
    yield from telling.turning_points(view)
    is_weak = "too_many_instruments" in view.warnings
    yield from verdict(
        view.row("tests", test="hansen"),
        rejected=Message("some instruments appear invalid, and the estimates may be biased"),
        not_rejected=Message("it finds no fault, but with this many instruments it seldom can")
        if is_weak
        else Message("there is no evidence against the instruments"),
    )
    yield from verdict(
        view.row("tests", test="ar2"),
        rejected=Message("lags of 2 are not valid instruments"),
        not_rejected=Message("there is no evidence of serial correlation in the errors"),
    )
    yield from verdict(
        view.row("tests", test="difference_hansen"),
        rejected=Message("the extra instruments of system GMM appear invalid"),
    )


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[
            MainTable(table="coefficients"),
            MainTable(table="long_run"),
            *telling.CURVE_TABLES,
            MainTable(table="tests"),
        ],
        words={**telling.CURVE_WORDS, **telling.INSTRUMENT_WORDS, "wald": "Wald"},
        coded=("test", "reason", "shape", "at", "equation"),
    ),
)
