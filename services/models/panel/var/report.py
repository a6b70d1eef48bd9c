"""What the report of `panel.var` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.findings import (
    SIGNIFICANCE,
    excludes_zero,
    rejects,
    verdict,
    with_interval,
)
from services.models.core.contract.report import Report, ResultView, Row
from services.models.panel import telling


def _subject(view: ResultView) -> Iterator[Message]:
    method = {
        "gmm": Message("GMM"),
        "fixed": Message("least squares with fixed effects"),
        "pooled": Message("pooled least squares"),
        "mean_group": Message("the mean-group estimator"),
    }[view.spec.method]
    yield Message(
        "Panel VAR of order {lags} in {variables:label}, estimated by {method}.",
        lags=view.summary["lags"],
        variables=view.spec.variables,
        method=method,
    )
    if view.spec.identification == "cholesky" and len(view.spec.variables) > 1:
        yield Message("Shocks are identified by the Cholesky ordering of the variables as listed.")


def _findings(view: ResultView) -> Iterator[Message]:
    if view.summary["stable"]:
        yield from _peaks(view)
    else:
        radius = view.summary["spectral_radius"]
        yield Message(
            "The system is not stable (its largest root is {radius}), so its responses do not "
            "fade.",
            radius=radius,
        )
    yield from _granger(view)
    yield from verdict(
        view.row("tests", test="hansen"),
        rejected=Message("some instruments appear invalid, and the estimates may be biased"),
        not_rejected=Message("it finds no fault, but with this many instruments it seldom can")
        if "too_many_instruments" in view.warnings
        else Message("there is no evidence against the instruments"),
    )


def _peaks(view: ResultView) -> Iterator[Message]:
    """Two responses to other variables' shocks, at their peaks. Those that are clear come first."""
    peaks = view.rows("response_summary")
    crossed = [row for row in peaks if row["shock"] != row["response"]] or peaks
    wanted = {(row["shock"], row["response"], row["peak_horizon"]) for row in crossed}
    rows = [r for r in view.read("irf") if (r["shock"], r["response"], r["horizon"]) in wanted]
    for row in sorted(rows, key=_band_holds_zero)[:2]:
        yield Message(
            "After a shock to {shock:label}, the response of {response:label} is largest at "
            "horizon {horizon}, where it is {value}.",
            shock=row["shock"],
            response=row["response"],
            horizon=row["horizon"],
            value=with_interval(row, view.spec.confidence, columns=("value", "lower", "upper")),
        )


def _band_holds_zero(row: Row) -> bool:
    return not excludes_zero({"ci_lower": row.get("lower"), "ci_upper": row.get("upper")})


def _granger(view: ResultView) -> Iterator[Message]:
    rows = [row for row in view.rows("granger") if row["cause"] != "all"]
    found = sorted(filter(rejects, rows), key=lambda row: row["p_value"])
    for row in found[: telling.MOST_TOLD]:
        yield Message(
            "The past of {cause:label} helps to predict {effect:label} ({p:p}).",
            cause=row["cause"],
            effect=row["effect"],
            p=row["p_value"],
        )
    if rows and not found:
        yield Message(
            "No Granger test between two variables rejects at the {level:level} level.",
            level=SIGNIFICANCE,
        )


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[
            MainTable(table="coefficients", pivot="equation", columns=["estimate", "std_error"]),
            MainTable(table="granger"),
            MainTable(table="response_summary"),
            MainTable(table="tests"),
            MainTable(table="lag_selection"),
        ],
        words={
            **telling.INSTRUMENT_WORDS,
            "granger.effect": "variable predicted",
            "hansen_aic": "Hansen AIC",
            "hansen_bic": "Hansen BIC",
            "hansen_hq": "Hansen HQ",
        },
        coded=("test", "reason", "instruments.equation"),
    ),
)
