"""What the report of `micro.censored` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.findings import coefficients, verdict
from services.models.core.contract.report import Report, ResultView
from services.models.micro import telling
from services.models.micro.censored.spec import MILLS


def _findings(view: ResultView) -> Iterator[Message]:
    rows, summary = view.rows("coefficients", equation="outcome"), view.summary
    yield from coefficients([row for row in rows if row["term"] != MILLS], view.spec.confidence)
    yield Message(
        "The outcome is seen in {seen} of {total} rows. The coefficients describe the underlying "
        "outcome in all of them.",
        seen=summary.get("n_selected") or summary["n_obs"] - summary["n_left"] - summary["n_right"],
        total=summary["n_obs"],
    )
    test = view.row("tests", test="independence_lr")
    if view.spec.method == "heckman_two_step":
        test = rows[-1] | {"test": MILLS}
    yield from verdict(
        test,
        rejected=Message("least squares on the selected rows would be biased"),
        not_rejected=Message("there is no evidence of selection bias"),
    )


REPORT = Report(
    subject=telling.subject,
    findings=_findings,
    layout=Layout(
        main_tables=[MainTable(table="coefficients", split=["equation"]), MainTable(table="tests")],
        words={
            "tobit": "tobit",
            "heckman_two_step": "Heckman selection, in two steps",
            "heckman_ml": "Heckman selection, by maximum likelihood",
            "outcome": "outcome",
            "selection": "selection",
            "n_left": "rows at the lower limit",
            "n_right": "rows at the upper limit",
            "n_selected": "selected rows",
            "rho": "correlation of the errors",
            "independence_lr": "independence (likelihood ratio)",
            MILLS: "inverse Mills ratio",
        },
        coded=("test", "reason", "equation"),
    ),
)
