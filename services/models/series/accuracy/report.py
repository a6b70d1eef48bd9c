"""What the report of `series.accuracy` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.findings import rejects
from services.models.core.contract.report import Report, ResultView


def _subject(view: ResultView) -> Iterator[Message]:
    yield Message("The track record of forecasts of {y:label}.", y=view.spec.y)


def _findings(view: ResultView) -> Iterator[Message]:
    horizons = [row["horizon"] for row in view.rows("accuracy")]
    for horizon in sorted({min(horizons), max(horizons)}):
        yield from _at_horizon(view, horizon)


def _at_horizon(view: ResultView, horizon: int) -> Iterator[Message]:
    measure = "rmse" if view.spec.loss == "squared" else "mae"
    rows = [row for row in view.rows("accuracy", horizon=horizon) if row[measure] is not None]
    if not rows:
        return
    best, *others = sorted(rows, key=lambda row: row[measure])
    about = {"horizon": horizon, "measure": measure, "value": best[measure], "n": best["n_obs"]}
    if not others:
        yield Message(
            "At horizon {horizon}, the {measure:word} is {value} over {n} forecasts.", **about
        )
        return
    yield Message(
        "At horizon {horizon}, {group:label} has the least {measure:word}: {value} over {n} "
        "forecasts.",
        group=_name(view, best["group"]),
        **about,
    )
    rival = next((row for row in others if row["group"] == view.spec.benchmark), others[0])
    test = view.row("diebold_mariano", group=best["group"], other=rival["group"], horizon=horizon)
    if test is None or test["p_value"] is None:
        return
    about = {"other": _name(view, rival["group"]), "value": rival[measure], "p": test["p_value"]}
    if not rejects(test, view.spec.significance):
        yield Message("Its lead over {other:label} ({value}) could be chance ({p:p}).", **about)
    elif test["statistic"] < 0:
        yield Message("Its lead over {other:label} ({value}) is significant ({p:p}).", **about)
    else:
        yield Message(
            "But in the periods that both forecast, {other:label} ({value}) did better ({p:p}).",
            **about,
        )


def _name(view: ResultView, group: object) -> str:
    return Message("no change") if group == view.spec.benchmark else str(group)


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[
            MainTable(table="accuracy"),
            MainTable(table="diebold_mariano", columns=["statistic", "p_value"], pivot="other"),
        ],
        words={
            "bias": "bias",
            "error": "forecast error",
            "group": "forecaster",
            "mae": "mean absolute error",
            "n_forecasts": "forecasts",
            "no_change": "no change",
            "outcome": "outcome",
            "rmse": "root mean squared error",
        },
        coded=["group", "other"],
    ),
)
