"""The findings and the layout that the VAR and the VECM share.

A system has no single outcome. The findings speak of the last variable, since a recursive order
runs from what is most exogenous to what is to be explained.
"""

from collections.abc import Iterator, Sequence

from schemas.layouts import MainTable
from schemas.messages import Message
from services.models.core.contract.findings import verdict, with_interval
from services.models.core.contract.report import ResultView

_BAND = ("value", "lower", "upper")

WORDS = {
    "autocorrelation_lm": "autocorrelation LM",
    "diagonal_covariance": "uncorrelated equations",
    "first_time": "first period",
    "fpe": "final prediction error",
    "portmanteau": "portmanteau",
    "season": "season of the year",
}
RESPONSES = [
    MainTable(
        table="response_summary",
        title="Peak response to each shock",
        columns=["peak", "peak_horizon"],
        pivot="shock",
    ),
    MainTable(
        table="fevd", where={"horizon": [1, 5, 10, 20, 40]}, columns=["share"], pivot="shock"
    ),
]
TESTS = MainTable(table="tests", columns=["statistic", "df", "p_value", "null_hypothesis"])


def identification(view: ResultView) -> Message:
    """How the shocks were told apart."""
    return {
        "cholesky": Message("Shocks are identified recursively (Cholesky), in that order."),
        "generalized": Message("Shocks are generalized, so the order does not matter."),
        "short_run": Message("Shocks are identified by short-run restrictions (SVAR)."),
        "long_run": Message("Shocks are identified by long-run restrictions (Blanchard–Quah)."),
    }[view.spec.identification]


def responses(view: ResultView, shocks: Sequence[str], response: str) -> Iterator[Message]:
    """The peak of one variable's response to each of some shocks, with its band there."""
    for shock in shocks:
        peak = view.row("response_summary", shock=shock, response=response)
        row = peak and view.row("irf", shock=shock, response=response, horizon=peak["peak_horizon"])
        if not row or row["value"] is None:
            continue
        if not row["value"]:
            yield Message(
                "A shock to {shock:label} does not move {response:label}.",
                shock=shock,
                response=response,
            )
            continue
        sentence = Message(
            "After a shock to {shock:label}, the response of {response:label} is largest at "
            "horizon {horizon}, where it is {value}.",
            shock=shock,
            response=response,
            horizon=row["horizon"],
            value=with_interval(row, view.spec.confidence, columns=_BAND),
        )
        if row.get("lower") is not None and row["lower"] <= 0 <= row["upper"]:
            sentence = Message("{finding} That cannot be told from zero.", finding=sentence)
        yield sentence


def variance_shares(view: ResultView, response: str) -> Iterator[Message]:
    """How much of a variable's forecast error is its own, and which other shock adds most."""
    rows = view.rows("fevd", response=response, horizon=view.spec.horizon)
    shares = {row["shock"]: row["share"] for row in rows if row["share"] is not None}
    own = shares.pop(response, None)
    if own is not None and shares:
        shock = max(shares, key=shares.__getitem__)
        yield Message(
            "At horizon {horizon}, its own shocks account for {own:pct} of the forecast error "
            "variance of {response:label}. Of the others, shocks to {shock:label} account for "
            "most: {share:pct}.",
            horizon=view.spec.horizon,
            own=own,
            response=response,
            shock=shock,
            share=shares[shock],
        )


def autocorrelation(view: ResultView) -> Iterator[Message]:
    """Whether the lags have taken up the dynamics."""
    yield from verdict(
        view.row("tests", test="autocorrelation_lm"),
        rejected=Message("the residuals are autocorrelated, and more lags may be needed"),
        not_rejected=Message("there is no sign that more lags are needed"),
        significance=view.spec.significance,
    )
