"""What the report of `series.vecm` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.findings import rejects, verdict
from services.models.core.contract.report import Report, ResultView
from services.models.series import forecast_reports, reports

_MOST_INSTRUMENTS = 3


def _subject(view: ResultView) -> Iterator[Message]:
    yield Message(
        "A vector error-correction model of {variables:label}, of order {lags} in levels and "
        "cointegrating rank {rank}.",
        variables=view.spec.variables,
        lags=view.summary["lags"],
        rank=view.summary["rank"],
    )
    yield reports.identification(view)
    if "n_obs" not in view.summary:
        yield Message(
            "It is traced from given estimates, so nothing is tested and there are no bands."
        )


def _findings(view: ResultView) -> Iterator[Message]:
    names = view.spec.variables
    yield from _policy(view)
    yield from forecast_reports.findings(view, view.spec.forecast)
    yield from _rank(view)
    yield from _relation(view)
    yield from _adjustment(view)
    if not view.spec.policy:
        yield from reports.responses(view, names[:1], names[-1])
    yield from verdict(
        view.row("tests", test="restrictions_lr"),
        rejected=Message("the data contradict the restrictions on the relations or the adjustment"),
        not_rejected=Message("the data do not contradict the restrictions"),
        significance=view.spec.significance,
    )
    yield from reports.autocorrelation(view)


def _policy(view: ResultView) -> Iterator[Message]:
    """Where each instrument has left the variables that are not instruments."""
    rows = view.rows("policy_response", horizon=view.spec.horizon)
    instruments = list(dict.fromkeys(row["instrument"] for row in rows))
    for instrument in instruments[:_MOST_INSTRUMENTS]:
        changes = [
            Message("{name:label} by {change}", name=row["response"], change=row["value"])
            for row in rows
            if row["instrument"] == instrument and row["response"] not in instruments
        ]
        yield Message(
            "By horizon {horizon}, a lasting change of {size} in {instrument:label} has moved "
            "{changes}.",
            horizon=view.spec.horizon,
            size=view.spec.policy.size,
            instrument=instrument,
            changes=changes,
        )


def _rank(view: ResultView) -> Iterator[Message]:
    p_values = [row["trace_p_value"] for row in view.rows("rank_test")]
    if not p_values or None in p_values:
        return
    found = [p < view.spec.significance for p in (*p_values, 1)].index(False)
    if not found:
        yield Message("The trace test finds no long-run relation ({p:p}).", p=p_values[0])
    elif found == len(p_values):
        yield Message(
            "The trace test rejects every reduced rank, as it does for stationary series."
        )
    else:
        yield Message(
            "The trace test points to cointegration of rank {rank}: it rejects a lower rank "
            "({lower:p}) but not this one ({p:p}).",
            rank=found,
            lower=p_values[found - 1],
            p=p_values[found],
        )


def _relation(view: ResultView) -> Iterator[Message]:
    """A single relation, solved for the variable on which it is normalized."""
    rows = [r for r in view.rows("cointegrating_vector") if r["term"] in view.spec.variables]
    left = next((row for row in rows if row["estimate"] == 1), None)
    if view.summary["rank"] != 1 or not left:
        return
    slopes = [
        Message(
            "{slope} (standard error {error}) for a unit of {term:label}",
            slope=-row["estimate"],
            error=row["std_error"],
            term=row["term"],
        )
        if row.get("std_error")
        else Message("{slope} for a unit of {term:label}", slope=-row["estimate"], term=row["term"])
        for row in rows
        if row is not left and row["estimate"]
    ]
    if slopes:
        yield Message(
            "Along the long-run relation, {term:label} moves by {slopes}.",
            term=left["term"],
            slopes=slopes,
        )


def _adjustment(view: ResultView) -> Iterator[Message]:
    rows = view.rows("weak_exogeneity")
    if adjusting := [row["variable"] for row in rows if rejects(row, view.spec.significance)]:
        yield Message(
            "Departures from the long run are corrected through {variables:label}, for which weak "
            "exogeneity is rejected.",
            variables=adjusting,
        )
    elif rows:
        yield Message("No variable is found to adjust to departures from the long run.")


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[
            MainTable(table="policy_response", pivot="response", split=["instrument"]),
            *forecast_reports.MAIN_TABLES,
            MainTable(
                table="rank_test",
                columns=["trace", "trace_p_value", "max_eigenvalue", "max_eigenvalue_p_value"],
            ),
            MainTable(
                table="cointegrating_vector", columns=["estimate", "std_error"], pivot="relation"
            ),
            *reports.RESPONSES,
            reports.TESTS,
        ],
        words=reports.WORDS
        | {
            "actual": "actual",
            "centred_value": "value less its mean",
            "difference_lags": "lagged differences",
            "instrument": "instrument",
            "max_eigenvalue": "maximum eigenvalue",
            "max_eigenvalue_critical_5": "5% critical value of the maximum eigenvalue",
            "max_eigenvalue_p_value": "p-value of the maximum eigenvalue",
            "p_value_source": "source of the p-values",
            "rank": "cointegrating rank",
            "relation": "relation",
            "restrictions_lr": "restrictions (likelihood ratio)",
            "trace": "trace",
            "trace_corrected": "trace, corrected for a short sample",
            "trace_critical_5": "5% critical value of the trace",
            "trace_p_value": "p-value of the trace",
        },
        sentences=["null_hypothesis", "p_value_source"],
    ),
)
