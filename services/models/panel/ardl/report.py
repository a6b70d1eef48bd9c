"""What the report of `panel.ardl` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.findings import verdict, with_interval
from services.models.core.contract.report import Report, ResultView
from services.models.panel import telling


def _subject(view: ResultView) -> Iterator[Message]:
    spec = view.spec
    about = {"y": spec.y, "method": spec.method}
    if spec.is_static:
        yield Message("Regression of {y:label} by {method:word}.", **about)
    else:
        yield Message(
            "Panel ARDL({p}, {q}) of {y:label}, by {method:word}.",
            p=spec.lags,
            q=spec.x_lags,
            **about,
        )


def _findings(view: ResultView) -> Iterator[Message]:
    if view.spec.is_static:
        yield from telling.slopes(view)
    else:
        yield from _long_run(view)
    yield from verdict(
        view.row("tests", test="hausman_textbook"),
        rejected=Message("the long run differs among entities, and the mean group is safer"),
        not_rejected=Message("there is no evidence against a common long run"),
    )
    yield from verdict(
        view.row("tests", test="pesaran_cd"),
        rejected=Message("the residuals are correlated across entities"),
    )


def _long_run(view: ResultView) -> Iterator[Message]:
    confidence = view.spec.confidence
    for row in view.rows("long_run")[: telling.MOST_TOLD]:
        yield Message(
            "The long-run coefficient of {variable:label} is {value}.",
            variable=row["variable"],
            value=with_interval(row, confidence),
        )
    (row,) = view.rows("coefficients", term="adjustment")
    value = with_interval(row, confidence)
    if row["ci_upper"] is not None and row["ci_upper"] >= 0:
        yield Message(
            "The adjustment coefficient is {value}, so a return to the long run is not shown.",
            value=value,
        )
    elif -1 <= row["estimate"] < 0:
        yield Message(
            "The adjustment coefficient is {value}: about {share:pct} of a gap from the long run "
            "closes in a period.",
            value=value,
            share=-row["estimate"],
        )
    else:
        yield Message("The adjustment coefficient is {value}.", value=value)


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[MainTable(table=name) for name in ("long_run", "coefficients", "tests")],
        words={
            "pmg": "pooled mean group",
            "mg": "mean group",
            "dfe": "dynamic fixed effects",
            "ccemg": "common correlated effects (mean group)",
            "ccep": "common correlated effects (pooled)",
            "adjustment": "adjustment",
            "pesaran_cd": "Pesaran CD",
        },
    ),
)
