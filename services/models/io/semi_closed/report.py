"""What the report of `io.semi_closed` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.findings import SIGNIFICANCE, with_interval
from services.models.core.contract.rankings import ranked
from services.models.core.contract.report import Report, ResultView, Row
from services.models.io import reports

_MOST_VARIABLES = 3


def _subject(view: ResultView) -> Iterator[Message]:
    if "n_sectors" in view.summary:
        yield Message(
            "An input-output model of {n} sectors, in which households spend the income that "
            "production pays them.",
            n=view.summary["n_sectors"],
        )
    if view.spec.variables:
        yield Message(
            "A Kalman filter estimates how much of the spending on {variables:label} follows "
            "current income.",
            variables=view.spec.variables,
        )


def _findings(view: ResultView) -> Iterator[Message]:
    if means := _by_closure(view.rows("multipliers", measure="output")):
        yield Message("The sectors' mean output multiplier is {means}.", means=means)
    for scenario in reports.first_scenarios(view, "impacts"):
        rows = view.rows("impacts", scenario=scenario, measure="value_added", sector="total")
        yield Message(
            "The scenario {scenario:label} changes value added by {changes}.",
            scenario=scenario,
            changes=_by_closure(rows),
        )
    if "consumption_exceeds_income" in view.warnings:
        yield Message(
            "Households spend more than the income that was given, so the closed model overstates "
            "the effects."
        )
    yield from reports.imports_in_flows(view)
    yield from _filter(view)


def _by_closure(rows: list[Row]) -> list[Message]:
    """The mean of `effect` under each closure."""
    effects: dict[str, list[float]] = {}
    for row in rows:
        if row["effect"] is not None:
            effects.setdefault(row["closure"], []).append(row["effect"])
    return [
        Message("{value} in the {closure:word} model", value=sum(found) / len(found), closure=name)
        for name, found in effects.items()
    ]


def _filter(view: ResultView) -> Iterator[Message]:
    spec = view.spec
    for variable in spec.variables[:_MOST_VARIABLES]:
        states = view.rows("states", variable=variable)
        base = next(
            (row for row in states if str(row["time"]) == str(spec.base_period)), states[-1]
        )
        yield Message(
            "In {time:period}, a further unit of income goes with {coefficient} more spending on "
            "{variable:label} in the same period.",
            time=str(base["time"]),
            coefficient=with_interval(
                base, spec.confidence, columns=(spec.state, "lower", "upper")
            ),
            variable=variable,
        )
    tested = ranked(view.read("filter"), "ljung_box_p_value")
    if rejected := [row["variable"] for row in tested if row["ljung_box_p_value"] < SIGNIFICANCE]:
        yield Message(
            "The Ljung–Box test finds serial correlation in the errors of {variables:label}, so "
            "their intervals may be too narrow.",
            variables=rejected,
        )


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[
            MainTable(
                table="multipliers",
                title="Output multipliers",
                where={"measure": ["output"]},
                pivot="closure",
                columns=["effect"],
            ),
            MainTable(
                table="impacts", where={"sector": ["total"]}, pivot="closure", columns=["effect"]
            ),
            MainTable(table="filter"),
        ],
        words=reports.WORDS
        | reports.EFFECT_WORDS
        | {
            "closed": "closed",
            "closure": "closure",
            "drift_variance": "variance of the drift",
            "endogenous_share": "endogenous share of spending",
            "filtered": "filtered",
            "income_multiplier_closed": "income multiplier, closed",
            "income_multiplier_semi_closed": "income multiplier, semi-closed",
            "induced": "induced",
            "ljung_box_p_value": "p-value of Ljung–Box",
            "noise_variance": "variance of the noise",
            "open": "open",
            "persistence": "persistence",
            "persistence_std_error": "its standard error",
            "semi_closed": "semi-closed",
            "smoothed": "smoothed",
        },
        percent=["endogenous_share"],
        coded=[*reports.CODED, "closure"],
    ),
)
