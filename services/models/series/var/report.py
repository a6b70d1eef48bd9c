"""What the report of `series.var` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.findings import rejects, verdict
from services.models.core.contract.report import Report, ResultView
from services.models.series import forecast_reports, reports


def _subject(view: ResultView) -> Iterator[Message]:
    yield Message(
        "A VAR({lags}) of {variables:label}.",
        variables=view.spec.variables,
        lags=view.summary["lags"],
    )
    yield reports.identification(view)


def _findings(view: ResultView) -> Iterator[Message]:
    spec = view.spec
    places = spec.positions("asymmetry", spec.asymmetry or spec.variables[:1])
    shocks = [spec.variables[place] for place in places]
    response = next((name for name in reversed(spec.variables) if name not in shocks), shocks[0])
    yield from forecast_reports.findings(view, view.spec.forecast)
    yield from reports.responses(view, shocks, response)
    yield from reports.variance_shares(view, response)
    yield from _spillovers(view)
    yield from _asymmetry(view, shocks)
    yield from _comparison(view)
    yield from verdict(
        view.row("tests", test="overidentification"),
        rejected=Message("the data contradict the restrictions that identify the shocks"),
        not_rejected=Message("the data do not contradict the further restrictions on the shocks"),
        significance=spec.significance,
    )
    yield from verdict(
        view.row("tests", test="block_exogeneity"),
        rejected=Message("the block does respond to the past of the other variables"),
        not_rejected=Message("the block may be taken as exogenous"),
        significance=spec.significance,
    )
    yield from reports.autocorrelation(view)


def _spillovers(view: ResultView) -> Iterator[Message]:
    if view.summary.get("spillover_index") is not None:
        yield Message(
            "On average, {index:pct} of a variable's forecast error variance comes from the other "
            "variables. The largest net source of spillovers is {variable:label}.",
            index=view.summary["spillover_index"],
            variable=max(view.rows("spillover_summary"), key=lambda row: row["net"])["variable"],
        )


def _asymmetry(view: ResultView, pair: list[str]) -> Iterator[Message]:
    tested = [row for row in view.rows("asymmetry") if row["p_value"] is not None]
    unequal = [row["equation"] for row in tested if rejects(row, view.spec.significance)]
    if unequal:
        yield Message(
            "The lags of {pair:label} have unequal effects on {equations:label}, at the "
            "{level:level} level.",
            pair=pair,
            equations=unequal,
            level=view.spec.significance,
        )
    elif tested:
        yield Message("Equal effects of {pair:label} are not rejected in any equation.", pair=pair)


def _comparison(view: ResultView) -> Iterator[Message]:
    rows = [row for row in view.rows("comparison") if row["peak_ratio"] is not None]
    if rows:
        yield Message(
            "In the compared scenario, {damped} of {total} responses are smaller both at their "
            "peak and in sum. This is a description and not a test.",
            damped=sum(row["damped"] for row in rows),
            total=len(rows),
        )


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[
            *forecast_reports.MAIN_TABLES,
            MainTable(table="spillover", columns=["share"], pivot="shock"),
            MainTable(table="spillover_summary"),
            *reports.RESPONSES,
            MainTable(table="asymmetry"),
            MainTable(
                table="comparison",
                title="Peaks in the compared scenario, relative to the first",
                columns=["peak_ratio"],
                pivot="shock",
            ),
            reports.TESTS,
        ],
        words=reports.WORDS
        | {
            "a": "A",
            "b": "B",
            "block_exogeneity": "block exogeneity",
            "compared_duration": "compared duration",
            "damped": "damped",
            "from_others": "from others",
            "impact": "impact",
            "long_run": "long run",
            "matrix": "matrix",
            "net": "net",
            "overidentification": "over-identification",
            "peak_ratio": "ratio of peaks",
            "size_ratio": "ratio of cumulative sizes",
            "spillover_index": "spillover index",
            "to_others": "to others",
        },
        coded=["test", "matrix"],
        percent=["from_others", "to_others", "net", "spillover_index"],
    ),
)
