"""What the report of `io.leontief` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from schemas.names import find_name
from services.models.core.contract.rankings import ranked
from services.models.core.contract.report import Report, ResultView
from services.models.io import reports


def _subject(view: ResultView) -> Iterator[Message]:
    yield Message(
        "The open input-output model of {n} sectors, with fixed coefficients and no limits on "
        "supply.",
        n=view.summary["n_sectors"],
    )


def _findings(view: ResultView) -> Iterator[Message]:
    yield from _multipliers(view)
    yield _key_sectors(view)
    if extracted := ranked(view.read("extraction"), "complete_share"):
        yield Message(
            "Taking a sector out of the table lowers total output most for {sector:label}, by "
            "{share:pct}.",
            sector=extracted[0]["sector"],
            share=extracted[0]["complete_share"],
        )
    for scenario in reports.first_scenarios(view, "impacts"):
        totals = {
            row["measure"]: row for row in view.rows("impacts", scenario=scenario, sector="total")
        }
        yield Message(
            "In the scenario {scenario:label}, a change of {demand} in final demand changes output "
            "by {output} and value added by {value_added}.",
            scenario=scenario,
            demand=totals["output"]["direct"],
            output=totals["output"]["effect"],
            value_added=totals["value_added"]["effect"],
        )
    for scenario in reports.first_scenarios(view, "prices"):
        yield from _prices(view, scenario)
    yield from reports.imports_in_flows(view)


def _multipliers(view: ResultView) -> Iterator[Message]:
    if rows := ranked(view.rows("multipliers", measure="output"), "multiplier"):
        yield Message(
            "The output multiplier is highest in {first:label}, where a unit of final demand calls "
            "for {highest} units of output in all, and lowest in {last:label} ({lowest}).",
            first=rows[0]["sector"],
            highest=rows[0]["multiplier"],
            last=rows[-1]["sector"],
            lowest=rows[-1]["multiplier"],
        )


def _key_sectors(view: ResultView) -> Message:
    rows = ranked(view.rows("linkages", **{"class": "key"}), "backward_index")
    if not rows:
        return Message("No sector has both backward and forward linkages above the average.")
    return Message(
        "Backward and forward linkages are both above the average in {sectors:label}.",
        sectors=[row["sector"] for row in rows],
    )


def _prices(view: ResultView, scenario: str) -> Iterator[Message]:
    given = next(one.prices for one in view.spec.price_scenarios if one.name == scenario)
    free = [
        row for row in view.rows("prices", scenario=scenario) if not find_name(row["sector"], given)
    ]
    if moved := ranked(free, "change", by_size=True):
        yield Message(
            "In the scenario {scenario:label}, costs move the price of {sector:label} "
            "most, by {change:pct}.",
            scenario=scenario,
            sector=moved[0]["sector"],
            change=moved[0]["change"],
        )
    for column in view.spec.layout.consumption[: reports.MOST_SCENARIOS]:
        index = view.row("price_indices", scenario=scenario, column=column) or {}
        if index.get("purchaser_change") is not None:
            yield Message(
                "For {column:label}, the cost of all purchases changes by {change:pct}, if costs "
                "are passed on in full.",
                column=column,
                change=index["purchaser_change"],
            )


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[
            MainTable(
                table="linkages",
                columns=["backward_total", "backward_index", "forward_index", "class"],
                sort_by="backward_index",
            ),
            MainTable(
                table="impacts",
                where={"sector": ["total"]},
                columns=["direct", "indirect", "effect"],
            ),
            MainTable(table="price_indices"),
            MainTable(table="prices", pivot="scenario", columns=["change"]),
            MainTable(
                table="multipliers",
                title="Effects of a unit of final demand",
                pivot="measure",
                columns=["effect"],
            ),
        ],
        words=reports.WORDS
        | reports.EFFECT_WORDS
        | {
            "allocation": "allocation coefficient",
            "backward": "backward",
            "backward_direct": "direct backward linkage",
            "backward_length": "mean steps to suppliers",
            "backward_rank": "backward rank",
            "backward_share": "backward, as a share of output",
            "backward_spread": "backward spread",
            "backward_total": "output multiplier",
            "chains.steps": "steps",
            "class": "class",
            "complete": "complete",
            "complete_share": "complete, as a share of output",
            "flow": "flow",
            "forward": "forward",
            "forward_direct": "direct forward linkage",
            "forward_length": "mean steps to customers",
            "forward_rank": "forward rank",
            "forward_share": "forward, as a share of output",
            "forward_spread": "forward spread",
            "forward_total": "total forward linkage",
            "ghosh": "Ghosh inverse",
            "key": "key",
            "key_sector": "key, with even links",
            "leontief": "Leontief inverse",
            "n_direct_links": "direct links",
            "n_indirect_links": "indirect links",
            "n_links_in": "links in",
            "n_links_out": "links out",
            "price_indices.change": "domestic products",
            "price_indices.column": "buyer",
            "propagation_length": "average propagation length",
            "purchaser_change": "all purchases, with imports and taxes",
            "strength": "strength of the link",
            "threshold": "threshold for a link",
            "weak": "weak",
        },
        percent=[
            *("backward_share", "forward_share", "complete_share"),
            *("prices.change", "price_indices.change", "purchaser_change"),
        ],
        coded=[*reports.CODED, "class"],
    ),
)
