"""What the report of `series.regression` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.findings import coefficients, verdict
from services.models.core.contract.report import Report, ResultView
from services.models.series import equation_reports as shared


def _subject(view: ResultView) -> Iterator[Message]:
    method = view.spec.method.upper()
    yield Message("A regression of {y:label} over time, by {method}.", y=view.spec.y, method=method)


def _findings(view: ResultView) -> Iterator[Message]:
    spec = view.spec
    yield from coefficients(view.rows("coefficients"), spec.confidence)
    if dates := [str(row["time"]) for row in view.rows("breaks")]:
        yield Message("The best dates for breaks are just after {dates:period}.", dates=dates)
    elif spec.breaks == "bic" and "n_breaks" in view.summary:
        yield Message("BIC prefers the regression without breaks.")
    yield from verdict(
        view.row("tests", test="engle_granger"),
        rejected=Message("the series appear to be cointegrated"),
        not_rejected=Message("cointegration is not shown, and the regression may be spurious"),
        significance=spec.significance,
    )
    unstable = Message("the coefficients appear to change over time")
    meanings = {"chow": unstable, "cusum": unstable}
    if spec.covariance != "newey_west":
        meanings["autocorrelation_lm"] = Message("Newey-West standard errors would be safer")
    if spec.covariance == "classical":
        meanings["white"] = Message("robust standard errors would be safer")
    for test, meaning in meanings.items():
        row = view.row("tests", test=test)
        yield from verdict(row, rejected=meaning, significance=spec.significance)
    yield from shared.functional_form(view)


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[
            shared.COEFFICIENTS,
            MainTable(table="breaks"),
            MainTable(
                table="regime_coefficients", columns=["estimate", "std_error"], pivot="regime"
            ),
            shared.TESTS,
        ],
        words=shared.TEST_WORDS
        | {
            "break": "break",
            "chow": "Chow",
            "cusum": "CUSUM",
            "engle_granger": "Engle–Granger",
            "fitted": "fitted",
            "n_breaks": "breaks",
        },
    ),
)
