"""What the report of `series.seasonal` says."""

from collections.abc import Iterator

from schemas.layouts import Layout
from schemas.messages import Message
from services.models.core.contract.findings import coefficients
from services.models.core.contract.report import Report, ResultView
from services.models.series import equation_reports as shared


def _subject(view: ResultView) -> Iterator[Message]:
    method = "STL" if view.spec.method == "stl" else "X-11"
    yield Message("Seasonal adjustment of {y:label} by {method}.", y=view.spec.y, method=method)


def _findings(view: ResultView) -> Iterator[Message]:
    before, last = view.rows("components")[-2:]
    yield Message(
        "In {time:period}, {y:label} was {value}, or {adjusted} after adjustment. A period "
        "earlier the adjusted value was {before}.",
        time=str(last["time"]),
        y=view.spec.y,
        value=last["value"],
        adjusted=last["adjusted"],
        before=before["adjusted"],
    )
    yield Message(
        "The seasonal pattern accounts for {share:pct} of the variation round the trend.",
        share=view.summary["seasonal_strength"],
    )
    yield from coefficients(view.rows("coefficients"), view.spec.confidence)


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[shared.COEFFICIENTS],
        words={
            "adjusted": "seasonally adjusted",
            "calendar": "calendar part",
            "irregular": "irregular part",
            "seasonal": "seasonal part",
            "seasonal_strength": "seasonal strength",
            "seasons": "periods in a cycle",
            "trend": "trend",
        },
    ),
)
