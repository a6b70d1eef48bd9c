"""What the reports of `dsge.solve` and `dsge.estimate` share."""

from collections.abc import Iterator

from schemas.messages import Message
from services.models.core.contract.report import ResultView, Row

WORDS = {
    "order": "order of approximation",
    "loglinear": "deviations in logs",
    "position": "place in the order",
    "verdict": "verdict",
    "determinate": "unique stable solution",
    "indeterminate": "many stable solutions",
    "no_stable_solution": "no stable solution",
    "rank_condition": "rank condition fails",
    "no_steady_state": "no steady state",
    "n_unstable": "unstable roots",
    "n_forward": "forward-looking variables",
    "forward_variables": "their names",
    "largest_stable_root": "largest stable root",
    "side": "kind of root",
    "unstable": "unstable",
    "irf.value": "deviation from the steady state",
    "value_pct": "per cent of the steady state",
    "autocorrelation": "autocorrelation at lag 1",
    **{f"autocorrelation_{lag}": f"autocorrelation at lag {lag}" for lag in range(2, 6)},
}
CODED = "verdict", "side"


def preset_notice(result: ResultView) -> Iterator[Message]:
    """Say that a model comes with the service, and where its numbers are from."""
    if result.spec.preset == "open_economy":
        yield Message(
            "The model is the built-in open oil economy. Its calibration is that of Torki and "
            "Sanizadeh (2023) with our repairs, unless the request changes it."
        )
    elif result.spec.preset == "health":
        yield Message(
            "The model is the built-in oil economy with health capital. Its calibration is "
            "illustrative, and describes no real country."
        )


def main_shock(result: ResultView, scenario: str, variable: str) -> Row | None:
    """The row of the shock with the largest share in a variable's variance, if it has one."""
    rows = result.rows("variance_decomposition", scenario=scenario, variable=variable)
    return max((row for row in rows if row["share"]), key=lambda row: row["share"], default=None)


def variance_source(result: ResultView, scenario: str, variable: str) -> Iterator[Message]:
    """Which shock moves a variable most, where there are several."""
    shocks = result.rows("variance_decomposition", scenario=scenario, variable=variable)
    if len(shocks) > 1 and (largest := main_shock(result, scenario, variable)):
        yield Message(
            "In the model, the largest source of variance in {variable:label} is {shock:label}, "
            "with {share:pct}.",
            variable=variable,
            shock=largest["shock"],
            share=largest["share"],
        )
