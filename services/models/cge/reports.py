"""What the reports of the general equilibrium models have in common."""

from collections.abc import Iterator

from schemas.messages import Message
from services.models.cge.specs import BASELINE
from services.models.core.contract.rankings import ranked
from services.models.core.contract.report import ResultView, Row

_MOST_SCENARIOS = 3
_REPLICATED = 1e-5  # A SAM is accepted with gaps of 1e-6 in each account.

WORDS = {
    "composite": "supply to the home market",
    "composite_change_pct": "change in supply to the home market",
    "consumer_prices": "consumer prices",
    "consumption": "consumption",
    "consumption_change_pct": "change in consumption",
    "direct_tax": "direct tax",
    "domestic_sales": "domestic sales",
    "domestic_sales_change_pct": "change in domestic sales",
    "exchange_rate": "exchange rate",
    "exports_change_pct": "change in exports",
    "government_saving": "government saving",
    "household": "household",
    "imports_change_pct": "change in imports",
    "income": "income",
    "investment": "investment",
    "investment_change_pct": "change in investment",
    "real_gdp": "real GDP",
    "saving": "saving",
    "supply": "supply",
    "benchmark_error": "error in replicating the SAM",
    "equivalent_variation": "welfare gain (equivalent variation)",
    "output_change_pct": "change in output",
    "solver_residual": "largest error of an equation",
    "walras_residual": "gap in Walras's law",
}


def first_scenarios(view: ResultView) -> list[str]:
    """Those that the findings speak of. The tables have them all."""
    names = [row["scenario"] for row in view.read("macro") if row["scenario"] != BASELINE]
    return list(dict.fromkeys(names))[:_MOST_SCENARIOS]


def headline(scenario: str, growth: float, macro: Row) -> Message:
    """What a scenario does to real GDP and to welfare."""
    return Message(
        "In the scenario {scenario:label}, real GDP changes by {gdp:pct}, and households' "
        "welfare by the equivalent of {welfare} in income.",
        scenario=scenario,
        gdp=round(growth, 9),
        welfare=macro["equivalent_variation"],
    )


def output_range(rows: list[Row], key: str) -> Iterator[Message]:
    """Where output falls and rises most."""
    moved = ranked(rows, "output_change_pct")
    if moved and moved[0]["output_change_pct"] - moved[-1]["output_change_pct"] > 1e-6:
        yield Message(
            "The change in output ranges from {lowest:pct} in {last:label} to {highest:pct} in "
            "{first:label}.",
            lowest=moved[-1]["output_change_pct"] / 100,
            last=moved[-1][key],
            highest=moved[0]["output_change_pct"] / 100,
            first=moved[0][key],
        )


def losers(rows: list[Row]) -> Iterator[Message]:
    """The households that lose, if some do and some do not."""
    known = ranked(rows, "equivalent_variation")
    losing = [x["household"] for x in known if x["equivalent_variation"] < -1e-9 * x["income"]]
    if 0 < len(losing) < len(known):
        yield Message("Only these households lose: {households:label}.", households=losing)


def reliability(view: ResultView) -> Iterator[Message]:
    """Whether the model gives back its SAM, and what its numbers rest on."""
    error = view.summary.get("benchmark_error")
    if error is None or error > _REPLICATED:
        yield Message(
            "The baseline misses the SAM by {error:pct} of value added, so small changes mean "
            "little.",
            error=error,
        )
    elif not view.spec.scenarios:
        yield Message("The baseline reproduces the SAM. No scenario was given.")
    else:
        yield Message(
            "The baseline reproduces the SAM. The changes are simulations that rest on assumed "
            "elasticities, so try others before relying on their size."
        )
