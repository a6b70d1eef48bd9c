"""What the report of `panel.cointegration` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.findings import (
    SIGNIFICANCE,
    rejects,
    verdict,
)
from services.models.core.contract.report import Report, ResultView
from services.models.panel import telling


def _subject(view: ResultView) -> Iterator[Message]:
    about = {"y": view.spec.y, "x": view.spec.x}
    if view.spec.method == "kao":
        yield Message("Kao's tests of cointegration between {y:label} and {x:label}.", **about)
    else:
        yield Message("Pedroni's tests of cointegration between {y:label} and {x:label}.", **about)


def _findings(view: ResultView) -> Iterator[Message]:
    """The ADF forms lead, since they keep their size best."""
    leading = view.row("tests", test="kao_adf") or view.row("tests", test="pedroni_group_adf")
    yield from verdict(
        leading,
        rejected=Message("there is evidence that the variables move together in the long run"),
        not_rejected=Message("it gives no evidence of a long-run relation"),
    )
    tests = view.rows("tests")
    yield Message(
        "At the {level:level} level, {count} of the {total} tests reject the absence of "
        "cointegration.",
        level=SIGNIFICANCE,
        count=sum(bool(rejects(row)) for row in tests),
        total=len(tests),
    )
    if rejects(leading):
        for row in view.rows("cointegrating_vector")[: telling.MOST_TOLD]:
            yield Message(
                "The long-run coefficient of {variable:label} is {value}.",
                variable=row["term"],
                value=row["estimate"],
            )


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[
            MainTable(table="tests", columns=["statistic", "p_value", "tail"]),
            MainTable(table="cointegrating_vector"),
        ],
        words={
            "tail": "side that rejects",
            "left": "left",
            "right": "right",
            "kao_modified_df": "Kao modified DF",
            "kao_df": "Kao DF",
            "kao_adf": "Kao ADF",
            "kao_unadjusted_modified_df": "Kao unadjusted modified DF",
            "kao_unadjusted_df": "Kao unadjusted DF",
            "pedroni_panel_v": "panel variance ratio",
            "pedroni_panel_rho": "panel rho",
            "pedroni_panel_pp": "panel PP",
            "pedroni_panel_adf": "panel ADF",
            "pedroni_group_rho": "group rho",
            "pedroni_group_pp": "group PP",
            "pedroni_group_adf": "group ADF",
        },
        coded=("test", "reason", "tail"),
    ),
)
