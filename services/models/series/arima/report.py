"""What the report of `series.arima` says."""

import re
from collections.abc import Iterator

from schemas.layouts import Layout
from schemas.messages import Message
from services.models.core.contract.findings import coefficients, verdict
from services.models.core.contract.report import Report, ResultView
from services.models.series import equation_reports as shared
from services.models.series import forecast_reports


def _subject(view: ResultView) -> Iterator[Message]:
    orders = "({ar},{difference},{ma})".format_map(view.summary)
    seasonal = "({seasonal_ar},{seasonal_difference},{seasonal_ma})".format_map(view.summary)
    if seasonal != "(0,0,0)":
        orders += f"{seasonal}[{view.summary['seasons']}]"
    yield Message("A model of {y:label}: {name}.", name=f"ARIMA{orders}", y=view.spec.y)


def _findings(view: ResultView) -> Iterator[Message]:
    spec = view.spec
    for horizon in sorted({1, spec.forecast}):
        yield from forecast_reports.findings(view, horizon)
    rows = view.rows("coefficients")
    regressors = [row for row in rows if not re.fullmatch(r"s?(ar|ma)\d+", row["term"])]
    yield from coefficients(regressors, spec.confidence)
    yield from verdict(
        view.row("tests", test="ljung_box"),
        rejected=Message("the residuals are autocorrelated, and more lags may be needed"),
        not_rejected=Message("there is no sign that more lags are needed"),
        significance=spec.significance,
    )


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[*forecast_reports.MAIN_TABLES, shared.COEFFICIENTS, shared.TESTS],
        words={
            "aicc": "AICc",
            "ar": "AR order",
            "difference": "differences",
            "ma": "MA order",
            "seasonal_ar": "seasonal AR order",
            "seasonal_difference": "seasonal differences",
            "seasonal_ma": "seasonal MA order",
            "seasons": "periods in a cycle",
        },
        decimals={"aicc": 3},
    ),
)
