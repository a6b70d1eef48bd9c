"""The report of `dsge.solve`."""

from collections import Counter
from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.report import Report, ResultView, Row
from services.models.dsge import presets, reports

_OUTPUT = {"open_economy": "y", "health": "Y"}  # What a preset's reader asks about first.
_MOST_SCENARIOS = 3
_NO_RESPONSE = 1e-12


def _subject(result: ResultView) -> Iterator[Message]:
    yield Message(
        "Solution of a calibrated DSGE model (variables: {n}, shocks: {k}).",
        n=result.summary["n_variables"],
        k=result.summary["n_shocks"],
    )
    yield from reports.preset_notice(result)


def _findings(result: ResultView) -> Iterator[Message]:
    yield from _paths(result)
    for run in [row for row in result.rows("runs") if row["loss"] is not None][:_MOST_SCENARIOS]:
        yield Message(
            "In {scenario:quoted} the policy maker's loss is {loss}.",
            scenario=run["scenario"],
            loss=run["loss"],
        )
    if result.rows("determinacy", verdict="determinate"):
        yield from _first_order(result)


def _paths(result: ResultView) -> Iterator[Message]:
    """How far the first variable moves in each run that gives a path, and what binds."""
    for run in [row for row in result.rows("runs") if row["order"] is None][:_MOST_SCENARIOS]:
        scenario = run["scenario"]
        first = result.rows("paths", scenario=scenario)[0]
        variable = (result.spec.variables or [first["variable"]])[0]
        if path := result.rows("paths", scenario=scenario, kind=first["kind"], variable=variable):
            start = path[0]["value"] or 0
            farthest = max(path, key=lambda row: abs((row["value"] or 0) - start))
            yield Message(
                "In {scenario:quoted}, {variable:label} starts at {start} and is farthest from "
                "there in period {period}, at {value}.",
                scenario=scenario,
                variable=variable,
                start=start,
                period=farthest["period"],
                value=farthest["value"],
            )
        binding = Counter(
            r["constraint"] for r in result.rows("regimes", scenario=scenario, binds=1)
        )
        for constraint, count in binding.items():
            yield Message(
                "The constraint {name:quoted} binds in {n} of the periods.",
                name=constraint,
                n=count,
            )


def _first_order(result: ResultView) -> Iterator[Message]:
    verdicts = result.rows("determinacy")
    solved = [row["scenario"] for row in verdicts if row["verdict"] == "determinate"]
    shown = [row["variable"] for row in result.rows("moments", scenario=solved[0])]
    if shown:
        variable = shown[0] if result.spec.variables else _OUTPUT.get(result.spec.preset, shown[0])
        yield from _responses(result, solved[:_MOST_SCENARIOS], variable)
        yield from reports.variance_source(result, solved[0], variable)
    yield from _against_data(result, solved[0])
    if len(solved) < len(verdicts):
        yield Message(
            "There is a unique stable solution only for {scenarios:quoted}.", scenarios=solved
        )
    else:
        yield Message("The Blanchard-Kahn conditions hold: the solution is unique and stable.")
    yield Message("The responses follow from the calibration, whose uncertainty is not measured.")


def _responses(result: ResultView, scenarios: list[str], variable: str) -> Iterator[Message]:
    """A variable's largest response to its main shock, in each scenario."""
    paths = result.rows("irf", response=variable)
    # A variable with a unit root has no variance to share out, so its largest response decides.
    first = [row for row in paths if row["scenario"] == scenarios[0]]
    if not (source := reports.main_shock(result, scenarios[0], variable) or _peak(first)):
        return
    for scenario in scenarios:
        path = [r for r in paths if (r["scenario"], r["shock"]) == (scenario, source["shock"])]
        if not (peak := _peak(path)):
            continue
        sentence = Message(
            "A rise of one standard deviation in {shock:label} moves {variable:label} most "
            "{when}, by {size}.",
            shock=peak["shock"],
            variable=variable,
            when=_when(peak["horizon"], len(path) - 1),
            size=_size(peak),
        )
        if len(result.rows("determinacy")) > 1:
            sentence = Message("Scenario {name:quoted}: {finding}", name=scenario, finding=sentence)
        yield sentence


def _peak(path: list[Row]) -> Row | None:
    """The first response that is as large as any, lest rounding pick among equal ones."""
    largest = max((abs(row["value"] or 0) for row in path), default=0)
    if largest < _NO_RESPONSE:
        return None
    return next(row for row in path if abs(row["value"] or 0) >= largest * (1 - 1e-9))


def _when(horizon: int, last: int) -> Message:
    if horizon == 0:
        return Message("on impact")
    if horizon == last:
        return Message("at horizon {horizon}, the last one computed", horizon=horizon)
    return Message("at horizon {horizon}", horizon=horizon)


def _size(response: Row) -> Message:
    value, percent = response["value"], response["value_pct"]
    # A share of a negative steady state would have the wrong sign.
    if percent is None or percent * value < 0:
        return Message("{value} in the model's units", value=value)
    return Message("{share:pct} of its steady state", share=percent / 100)


def _against_data(result: ResultView, scenario: str) -> Iterator[Message]:
    row = result.row("moment_comparison", scenario=scenario)
    if row and None not in (row["model_std_dev"], row["data_std_dev"]):
        yield Message(
            "The standard deviation of {variable:label} is {model} in the model ({scenario:quoted})"
            " and {data} in the data.",
            variable=row["variable"],
            scenario=scenario,
            model=row["model_std_dev"],
            data=row["data_std_dev"],
        )


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[
            MainTable(table="moment_comparison", split=["scenario"]),
            MainTable(
                table="moments",
                title="Standard deviations in the model",
                columns=["std_dev"],
                pivot="scenario",
            ),
            MainTable(table="determinacy", columns=["verdict", "n_unstable", "n_forward"]),
            MainTable(table="moments_higher", split=["scenario"]),
            MainTable(table="runs"),
        ],
        words=reports.WORDS
        | {
            "model_std_dev": "std. dev., model",
            "data_std_dev": "std. dev., data",
            "model_relative_std_dev": "relative std. dev., model",
            "data_relative_std_dev": "relative std. dev., data",
            "model_correlation": "correlation, model",
            "data_correlation": "correlation, data",
            "command": "command",
            "pruning": "pruning",
            "runs.loss": "policy maker's loss",
            "stochastic_steady_state": "stochastic steady state",
            "irf_higher.value": "deviation from the stochastic steady state",
            "paths.kind": "kind of path",
            "paths.lower": "lower end",
            "paths.upper": "upper end",
            "perfect_foresight": "perfect foresight",
            "occbin": "with the constraints",
            "occbin_linear": "without the constraints",
            "conditional_forecast": "conditional forecast",
            "forecast": "forecast",
            "constraint": "constraint",
            "binds": "binds",
        },
        own_labels=presets.long_names(),
        coded=(*reports.CODED, "kind"),
    ),
)
