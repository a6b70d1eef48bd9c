"""What the report of `io.decomposition` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.rankings import ranked
from services.models.core.contract.report import Report, ResultView
from services.models.io import reports

_SUMS = ("total", "trade", "leontief", "trade_volume")


def _subject(view: ResultView) -> Iterator[Message]:
    yield Message(
        "A structural decomposition of the change in {measure:word} between two input-output "
        "tables of {n} sectors. It is an accounting split, not an estimate of causes.",
        measure=view.spec.y,
        n=view.summary["n_sectors"],
    )


def _findings(view: ResultView) -> Iterator[Message]:
    level = view.row("levels", measure=view.spec.y, sector="total") or {}
    rounding = 1e-10 * abs(level.get("start") or 0)
    if level.get("change") is not None:
        yield Message(
            "Over all sectors, {measure:word} went from {start} to {end}, a change of {change}.",
            measure=view.spec.y,
            start=level["start"],
            end=level["end"],
            change=level["change"] if abs(level["change"]) > rounding else 0,
        )
    if view.spec.y == "productivity":
        yield from _productivity(view)
    else:
        yield from _factors(view)
    sectors = [row for row in view.rows("effects", effect="total") if row["sector"] != "total"]
    moved = ranked(sectors, "value", by_size=True)
    if moved and abs(moved[0]["value"]) > rounding:
        yield Message(
            "The largest change was in {sector:label}: {change}.",
            sector=moved[0]["sector"],
            change=moved[0]["value"],
        )
    if "current_prices" in view.warnings:
        yield Message("The tables are at current prices, so inflation is part of these changes.")


def _factors(view: ResultView) -> Iterator[Message]:
    factors = [row for row in view.rows("effects", sector="total") if row["effect"] not in _SUMS]
    for row in ranked(factors, "value", by_size=True):
        yield Message(
            "The change in the {factor:word} accounts for {value} ({least} to {greatest}, "
            "depending on the order of the factors).",
            factor=row["effect"],
            value=row["value"],
            least=row["min"],
            greatest=row["max"],
        )


def _productivity(view: ResultView) -> Iterator[Message]:
    parts = {row["effect"]: row["value"] for row in view.read("aggregate")}
    yield Message(
        "Of that, trade accounts for {trade}, domestic demand for {domestic}, and the movement of "
        "workers between sectors for {reallocation}.",
        trade=parts.get("trade"),
        domestic=parts.get("domestic_demand"),
        reallocation=parts.get("reallocation"),
    )


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[
            MainTable(table="aggregate"),
            MainTable(table="effects", pivot="effect", columns=["value"]),
            MainTable(table="by_demand", where={"sector": ["total"]}),
        ],
        words=reports.WORDS
        | {
            "by_demand.column": "final demand",
            "demand_level": "level of final demand",
            "demand_mix": "mix of final demand",
            "domestic_demand": "domestic demand",
            "export_correlation_end": "correlation of productivity with exports, at the end",
            "export_correlation_start": "correlation of productivity with exports, at the start",
            "final_demand": "final demand",
            "import_correlation_end": "correlation of productivity with imports, at the end",
            "import_correlation_start": "correlation of productivity with imports, at the start",
            "intensity": "intensity per unit of output",
            "leontief": "technology and stimulus",
            "productivity": "labour productivity",
            "reallocation": "reallocation of workers",
            "stimulus": "stimulus",
            "technology": "technology",
            "trade": "all of trade",
            "trade_balance": "trade balance",
            "trade_ratios": "trade ratios",
            "trade_structure": "structure of trade",
            "trade_volume": "volume of trade",
        },
        coded=["measure", "effect"],
    ),
)
