"""What the report of `volatility.multivariate` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.findings import rejects, verdict
from services.models.core.contract.report import Report, ResultView
from services.models.volatility import reports

_MOST_PARTS = 3


def _subject(view: ResultView) -> Iterator[Message]:
    yield Message(
        "Multivariate GARCH ({method:word}) of {series}.",
        method=view.spec.method,
        series=reports.returns(view, view.spec.variables),
    )


def _findings(view: ResultView) -> Iterator[Message]:
    for part in view.rows("subsamples")[: _MOST_PARTS + 1]:
        dates = Message(
            "From {start:period} to {end:period}", start=str(part["start"]), end=str(part["end"])
        )
        yield from _spillovers(view, part["subsample"], dates)
        if part["subsample"] != "all" or not view.spec.split:
            yield from _correlation(view, part["subsample"], dates)
    yield from verdict(
        view.row("tests", subsample="all", test="engle_sheppard"),
        rejected=Message("the correlations are not constant over time"),
        not_rejected=Message("the correlations may be constant"),
    )


def _spillovers(view: ResultView, subsample: str, dates: Message) -> Iterator[Message]:
    tested = [r for r in view.rows("spillover", subsample=subsample) if r["p_value"] is not None]
    found = [
        Message(
            "from {source:label} to {target:label} ({p:p})",
            source=row["from"],
            target=row["to"],
            p=row["p_value"],
        )
        for row in tested
        if rejects(row)
    ]
    if found:
        yield Message(
            "{dates}, volatility spills over {directions}.", dates=dates, directions=found
        )
    elif tested:
        yield Message("{dates}, no spillover of volatility is significant at 5%.", dates=dates)


def _correlation(view: ResultView, subsample: str, dates: Message) -> Iterator[Message]:
    """The pair that moves together most."""
    rows = [
        row for row in view.rows("correlations", subsample=subsample) if row["mean"] is not None
    ]
    if not rows:
        return
    row = max(rows, key=lambda pair: abs(pair["mean"]))
    about = {"dates": dates, "name": row["variable"], "other": row["other"], "mean": row["mean"]}
    if row["max"] - row["min"] < 0.005:
        yield Message(
            "{dates}, the correlation of {name:label} with {other:label} is {mean:.2f}.", **about
        )
    else:
        yield Message(
            "{dates}, the correlation of {name:label} with {other:label} averages {mean:.2f}, and "
            "moves between {low:.2f} and {high:.2f}.",
            low=row["min"],
            high=row["max"],
            **about,
        )


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[
            MainTable(table="spillover", columns=["shock", "volatility", "statistic", "p_value"]),
            MainTable(table="correlations"),
            MainTable(table="subsamples", columns=["start", "end", "n_obs", "log_likelihood"]),
            MainTable(table="coefficients", columns=["estimate", "std_error"], pivot="subsample"),
            MainTable(table="tests", columns=["statistic", "p_value"], pivot="subsample"),
        ],
        words=reports.WORDS
        | {
            "after": "standardized",
            "before": "raw",
            "bekk": "BEKK",
            "ccc": "constant conditional correlation",
            "dcc": "dynamic conditional correlation",
            "diagonal_bekk": "diagonal BEKK",
            "engle_sheppard": "Engle–Sheppard",
            "extended_ccc": "constant correlation with spillovers",
            "last": "last",
            "no_spillover_lr": "no spillover (likelihood ratio)",
            "spillover.shock": "effect of its shock",
            "stage": "residuals",
            "volatility": "effect of its variance",
        },
        coded=["test", "stage", "equation"],
    ),
)
