"""What the report of `series.bvar` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.report import Report, ResultView
from services.models.series import forecast_reports


def _subject(view: ResultView) -> Iterator[Message]:
    yield Message(
        "A Bayesian VAR({lags}) of {variables:label}.",
        lags=view.spec.lags,
        variables=view.spec.variables,
    )


def _findings(view: ResultView) -> Iterator[Message]:
    yield from forecast_reports.findings(view, view.spec.forecast)
    yield Message(
        "The prior's tightness is {value}. The smaller it is, the less each series depends on the "
        "others.",
        value=view.summary["tightness"],
    )


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[
            *forecast_reports.MAIN_TABLES,
            MainTable(table="coefficients", columns=["estimate", "std_error"], pivot="equation"),
        ],
        words={"log_marginal_likelihood": "log marginal likelihood", "tightness": "tightness"},
        decimals={"log_marginal_likelihood": 3},
    ),
)
