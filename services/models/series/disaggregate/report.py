"""What the report of `series.disaggregate` says."""

from collections.abc import Iterator

from schemas.layouts import Layout
from schemas.messages import Message
from services.models.core.contract.findings import coefficients
from services.models.core.contract.report import Report, ResultView
from services.models.series import equation_reports as shared


def _subject(view: ResultView) -> Iterator[Message]:
    yield Message(
        "{y:label} split into shorter periods by Denton's method."
        if view.spec.method == "denton"
        else "{y:label} split into shorter periods by the method of Chow and Lin.",
        y=view.spec.y,
    )


def _findings(view: ResultView) -> Iterator[Message]:
    last = view.rows("series")[-1]
    yield Message(
        "The estimate of {y:label} for {time:period} is {value}.",
        y=view.spec.y,
        time=str(last["time"]),
        value=last["value"],
    )
    if later := view.rows("series", extrapolated=True):
        yield Message(
            "From {time:period} the values rest on the indicators alone, and will be revised when "
            "the next figure is known.",
            time=str(later[0]["time"]),
        )
    yield from coefficients(view.rows("coefficients"), view.spec.confidence)


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[shared.COEFFICIENTS],
        words={"extrapolated": "extrapolated", "rho": "autocorrelation of the errors"},
    ),
)
