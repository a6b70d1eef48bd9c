"""The report of `dsge.wedges`."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.findings import SIGNIFICANCE
from services.models.core.contract.report import Report, ResultView
from services.models.dsge.wedges.spec import WEDGES, WHOLE_SAMPLE, Parameters

_MOST_EPISODES = 2
_NAMES = {
    "efficiency": Message("the efficiency wedge"),
    "labour": Message("the labour wedge"),
    "investment": Message("the investment wedge"),
    "government": Message("the government wedge"),
    "trade": Message("the trade wedge"),
}


def _subject(result: ResultView) -> Iterator[Message]:
    yield Message(
        "Business cycle accounting of {output:label}, with {n} wedges.",
        output=result.spec.output,
        n=result.summary["n_wedges"],
    )
    traded = {"import_share", "substitution_elasticity"}
    if result.spec.parameters.model_dump(exclude=traded) == Parameters().model_dump(exclude=traded):
        yield Message("The growth model has the built-in calibration, which is for US quarters.")


def _findings(result: ResultView) -> Iterator[Message]:
    episodes = [episode.name for episode in result.spec.episodes] or [WHOLE_SAMPLE]
    for episode in episodes[:_MOST_EPISODES]:
        yield from _account(result, episode)
    test = result.row("tests", test="premium_only")
    if test and test["p_value"] is not None:
        yield _premium(test["p_value"])
    if result.summary["converged"] is False:
        yield Message(
            "The wedges' process was not estimated to a clear maximum, so the investment wedge "
            "and the counterfactuals are less sure."
        )
    yield Message("A wedge shows where a friction acts, and not which shock or policy caused it.")


def _account(result: ResultView, episode: str) -> Iterator[Message]:
    """How output moved, which wedge follows it best, and what the trade wedge adds."""

    def change(economy: str, variable: str) -> float | None:
        row = result.row("episodes", episode=episode, economy=economy, variable=variable)
        return row["change"] if row else None

    if episode == WHOLE_SAMPLE:
        when = Message("Over the whole sample")
    else:
        when = Message("In the episode {name:quoted}", name=episode)
    what = Message("detrended output") if result.spec.detrend else Message("output")
    if result.spec.population:
        what = Message("{output} a head", output=what)
    moved = change("data", "output")
    yield Message(
        "{when}, {output} changed by {change:pct} in logs.", when=when, output=what, change=moved
    )
    if phis := [
        row for row in result.rows("phi", episode=episode, variable="output") if row["phi"]
    ]:
        best = max(phis, key=lambda row: row["phi"])
        yield Message(
            "Its path is tracked most closely by {wedge} (phi = {phi:.2f} out of 1), which alone "
            "would have changed it by {change:pct}.",
            wedge=_NAMES[best["wedge"]],
            phi=best["phi"],
            change=change(best["wedge"], "output"),
        )
    if result.spec.imports:
        yield Message(
            "The trade wedge alone would have changed output by {output:pct} and imports by "
            "{imports:pct}; in the data, imports changed by {actual:pct}.",
            output=change("trade", "output"),
            imports=change("trade", "imports"),
            actual=change("data", "imports"),
        )


def _premium(p_value: float) -> Message:
    if p_value < SIGNIFICANCE:
        return Message(
            "The test rejects that the trade wedge's slopes on the exchange rates add to 0 "
            "({p:p}), so the wedge moves with their common level.",
            p=p_value,
        )
    return Message(
        "The test does not reject that the trade wedge's slopes on the exchange rates add to 0 "
        "({p:p}), as they would if only a premium mattered.",
        p=p_value,
    )


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[
            MainTable(
                table="episodes",
                title="Log changes in the data, and with each wedge alone",
                where={"economy": ["data", *WEDGES, "trade_residual"]},
                columns=["change"],
                pivot="variable",
                split=["episode"],
            ),
            MainTable(table="phi", columns=["phi"], pivot="variable", split=["episode"]),
            MainTable(table="exchange_rate_regression"),
        ],
        words={
            "n_wedges": "wedges",
            "import_share": "import share",
            "wedge": "wedge",
            "episode": "episode",
            "economy": "economy",
            "data": "data",
            "hours": "hours",
            "investment": "investment",
            "consumption": "consumption",
            "capital": "capital",
            "efficiency": "efficiency",
            "labour": "labour",
            "government": "government",
            "trade": "trade",
            "trade_residual": "trade, less exchange rates",
            **{f"no_{wedge}": f"all but the {wedge} wedge" for wedge in WEDGES},
            **{f"p_{wedge}": f"persistence: {wedge}" for wedge in WEDGES},
            **{f"q_{wedge}": f"shock: {wedge}" for wedge in WEDGES},
            "state": "state",
            "level": "level",
            "index": "index, base period = 100",
            "phi": "phi",
            "change": "log change",
            "relative_std_dev": "std. dev. relative to output",
            "premium_only": "only the exchange-rate premium matters",
        },
        percent=["change", "import_share"],
        coded=["test", "wedge", "economy", "variable", "series"],
    ),
)
