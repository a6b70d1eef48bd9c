"""What the report of `panel.pstr` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.findings import (
    rejects,
    with_interval,
)
from services.models.core.contract.report import Report, ResultView, Row
from services.models.panel import telling


def _subject(view: ResultView) -> Iterator[Message]:
    yield Message(
        "Panel smooth transition regression of {y:label}, whose slopes move with {q:label}.",
        y=view.spec.y,
        q=view.summary["transition"],
    )


def _findings(view: ResultView) -> Iterator[Message]:
    yield from _thresholds(view)
    yield from _slopes(view)
    q, order = view.summary["transition"], view.summary["thresholds"]
    linearity = _deciding(view, "linearity", variable=q, order=order)
    level = view.spec.significance
    if linearity and rejects(linearity, level):
        yield Message(
            "Linearity is rejected ({p:p}), so the slopes do appear to vary.",
            p=linearity["p_value"],
        )
    elif linearity:
        yield Message(
            "Linearity is not rejected ({p:p}), so the regimes may be no more than chance.",
            p=linearity["p_value"],
        )
    count = view.summary["transitions"]
    remaining = _deciding(
        view, "remaining_nonlinearity", variable=q, order=order, transitions=count
    )
    if remaining and rejects(remaining, level):
        yield Message("Some non-linearity remains after the fit ({p:p}).", p=remaining["p_value"])


def _deciding(view: ResultView, table: str, **keys: object) -> Row | None:
    """The form of a test that the model's own choices read."""
    forms = ["robust_lm", "f"] if view.spec.covariance == "cluster" else ["f"]
    rows = (view.row(table, test=form, **keys) for form in forms)
    return next((row for row in rows if row and row["p_value"] is not None), None)


def _thresholds(view: ResultView) -> Iterator[Message]:
    rows = [row for row in view.rows("transitions") if row["parameter"] != "gamma"]
    about = {
        "q": view.summary["transition"],
        "at": [with_interval(row, view.spec.confidence) for row in rows],
    }
    if view.spec.known_transitions:
        yield Message("The slopes were taken to change where {q:label} is near {at}.", **about)
    else:
        yield Message("The fitted slopes change where {q:label} is near {at}.", **about)


def _slopes(view: ResultView) -> Iterator[Message]:
    count, q = view.summary["transitions"], view.summary["transition"]
    pairs = zip(view.rows("regimes", regime=0), view.rows("regimes", regime=count), strict=True)
    for low, high in list(pairs)[: telling.MOST_TOLD]:
        first, last = (with_interval(row, view.spec.confidence) for row in (low, high))
        about = {"term": low["term"], "first": first, "last": last}
        if view.summary["thresholds"] == 1:
            yield Message(
                "The slope of {term:label} tends to {first} where {q:label} is low, and to {last} "
                "where it is high.",
                q=q,
                **about,
            )
        else:
            yield Message(
                "The slope of {term:label} is {first} in the first regime and {last} in the last.",
                **about,
            )


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[
            MainTable(table="regimes", pivot="regime", columns=["estimate", "std_error"]),
            MainTable(table="transitions"),
            MainTable(table="coefficients"),
            MainTable(table="linearity", pivot="test", columns=["statistic", "p_value"]),
        ],
        words={
            "transition": "transition",
            "summary.transition": "transition variable",
            "thresholds": "thresholds",
            "transitions": "transitions",
            "g_min": "least value of the transition function",
            "g_max": "greatest value of the transition function",
            "share_high": "rows in the high regime",
            "order": "order",
            "q": "transition variable",
            "g": "transition function",
            "slope": "slope",
            "marginal_effect": "marginal effect",
            "gamma": "speed of transition",
            "c1": "threshold",
            "c2": "second threshold",
            "linear": "linear part",
            "transition_1": "first transition",
            "transition_2": "second transition",
            "transition_3": "third transition",
            "transition_4": "fourth transition",
            "transition_5": "fifth transition",
            "lm": "LM",
            "lr": "likelihood ratio",
            "f": "F",
            "robust_lm": "robust LM",
        },
        percent=("share_high",),
        coded=("test", "reason", "parameter", "equation"),
    ),
)
