"""What the report of `io.regionalize` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.rankings import ranked
from services.models.core.contract.report import Report, ResultView
from services.models.io import reports


def _subject(view: ResultView) -> Iterator[Message]:
    yield Message(
        "A region's input-output table of {n} sectors, estimated from the nation's by "
        "{method:word}. Its flows were not surveyed.",
        n=view.summary["n_sectors"],
        method=view.spec.method,
    )


def _findings(view: ResultView) -> Iterator[Message]:
    present = [row for row in view.read("sectors") if row["output"]]
    yield Message(
        "The region makes {share:pct} of the nation's output.",
        share=sum(row["output"] for row in present) / view.summary["total_output"],
    )
    if (rows := ranked(present, "slq")) and rows[0]["slq"] > 1 + 1e-9:
        yield Message(
            "It is most specialized in {sector:label}, with a location quotient of {slq}.",
            sector=rows[0]["sector"],
            slq=rows[0]["slq"],
        )
    if rows := ranked(present, "output_multiplier"):
        yield Message(
            "The region's output multiplier is highest in {first:label} ({highest}) and lowest in "
            "{last:label} ({lowest}).",
            first=rows[0]["sector"],
            highest=rows[0]["output_multiplier"],
            last=rows[-1]["sector"],
            lowest=rows[-1]["output_multiplier"],
        )
    yield from _trade(view)
    yield from reports.imports_in_flows(view) if view.spec.by_quotients else ()


def _trade(view: ResultView) -> Iterator[Message]:
    def total(column: str) -> float:
        return float(sum(row[column] or 0 for row in view.read("trade")))

    if view.spec.by_quotients:
        yield Message(
            "Location quotients miss trade in both directions of the same product, so they tend "
            "to overstate regional multipliers."
        )
    elif view.spec.method == "charm":
        yield Message(
            "The region is estimated to sell {sales} to the outside world and to buy {purchases}.",
            sales=total("exports"),
            purchases=total("imports"),
        )
    else:
        yield Message(
            "The region is estimated to sell {sales} to the rest of the nation and to buy "
            "{purchases} from it.",
            sales=total("sales_to_rest"),
            purchases=total("purchases_from_rest"),
        )


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[
            MainTable(
                table="sectors",
                columns=[
                    "output",
                    "output_share",
                    "slq",
                    "output_multiplier",
                    "backward_index",
                    "forward_index",
                ],
                sort_by="output_multiplier",
            ),
            MainTable(
                table="trade",
                columns=["use", "exports", "imports", "sales_to_rest", "purchases_from_rest"],
            ),
        ],
        words=reports.WORDS
        | {
            "charm": "commodity balances with cross-hauling (CHARM)",
            "charm_ras": "CHARM for two regions, fitted by RAS",
            "charm_two_region": "CHARM for two regions",
            "cilq": "cross-industry location quotients",
            "cross_hauling": "cross-hauling",
            "final_demand": "final demand",
            "flow": "flow",
            "flq": "Flegg's location quotients",
            "heterogeneity": "heterogeneity",
            "leontief": "Leontief inverse",
            "output_multiplier": "output multiplier",
            "output_share": "share of the nation's output",
            "purchases_from_rest": "purchases from the rest",
            "quotient": "location quotient",
            "sales_to_rest": "sales to the rest",
            "sectors.slq": "location quotient",
            "slq": "simple location quotients",
            "technology": "factor on inputs",
            "total_output": "the nation's output",
            "use": "use in the region",
            "value_added_observed": "observed value added",
        },
        percent=["output_share"],
        coded=reports.CODED,
    ),
)
