"""What the report of `micro.quantile` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.findings import verdict, with_interval
from services.models.core.contract.report import Report, ResultView

_MOST_TOLD = 3


def _subject(view: ResultView) -> Iterator[Message]:
    yield Message("Quantile regression of {y:label}.", y=view.spec.y)


def _findings(view: ResultView) -> Iterator[Message]:
    low, high = min(view.spec.quantiles), max(view.spec.quantiles)
    lowest, highest = (view.rows("coefficients", quantile=end) for end in (low, high))
    pairs = list(zip(lowest, highest, strict=True))
    for first, last in pairs[1 : _MOST_TOLD + 1] or pairs:
        places = [
            Message(
                "{value} at the {quantile:level} quantile",
                value=with_interval(row, view.spec.confidence),
                quantile=row["quantile"],
            )
            for row in ([first] if low == high else [first, last])
        ]
        yield Message(
            "The coefficient of {term:label} is {estimate}.", term=first["term"], estimate=places
        )
    yield from verdict(
        view.row("tests", test="equal_slopes"),
        rejected=Message("one slope does not describe the whole distribution"),
        not_rejected=Message("there is no evidence that the slopes differ among the quantiles"),
    )


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[
            MainTable(table="coefficients", pivot="quantile", columns=["estimate", "std_error"]),
            MainTable(table="fits"),
            MainTable(table="tests"),
        ],
        words={
            "loss": "check loss",
            "pseudo_r_squared": "pseudo R²",
            "equal_slopes": "equal slopes",
        },
    ),
)
