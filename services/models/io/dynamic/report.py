"""What the report of `io.dynamic` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.rankings import ranked
from services.models.core.contract.report import Report, ResultView, Row
from services.models.io import reports


def _subject(view: ResultView) -> Iterator[Message]:
    yield Message(
        "The dynamic input-output model of {n} sectors, in which each sector's growth calls for "
        "capital from the others.",
        n=view.summary["n_sectors"],
    )


def _findings(view: ResultView) -> Iterator[Message]:
    nation = view.rows("sectors", area="nation")
    sellers, buyers = ranked(nation, "capital_sales"), ranked(nation, "capital_purchases")
    if sellers and buyers and sellers[0]["capital_sales"] > 0:
        yield Message(
            "The largest supplier of capital goods is {seller:label} ({sales}), and the largest "
            "buyer is {buyer:label} ({purchases}).",
            seller=sellers[0]["sector"],
            sales=sellers[0]["capital_sales"],
            buyer=buyers[0]["sector"],
            purchases=buyers[0]["capital_purchases"],
        )
    if advantages := ranked(view.read("region"), "rca"):
        yield _advantage(advantages[0])
    yield from _projection(view)
    if view.summary.get("balanced_growth") is not None:
        yield Message(
            "If nothing were consumed, all sectors could grow together by {growth:pct} a period. "
            "That is a ceiling, not a forecast.",
            growth=view.summary["balanced_growth"],
        )


def _advantage(best: Row) -> Message:
    if best["rca"] <= 1 + 1e-9:
        return Message("The region is specialized in no sector more than the nation is.")
    return Message(
        "The region is most specialized in {sector:label}, whose share there is {rca} times its "
        "share in the nation.",
        sector=best["sector"],
        rca=best["rca"],
    )


def _projection(view: ResultView) -> Iterator[Message]:
    totals: dict[int, float] = {}
    for row in view.read("projection"):
        totals[row["period"]] = totals.get(row["period"], 0) + (row["output"] or 0)
    if "negative_output" in view.warnings:
        yield Message("The projection has negative outputs, so it is no feasible path.")
    elif totals:
        yield Message(
            "To meet the given demand, total output must be {first} in {start:period} and {last} "
            "in {end:period}.",
            first=totals[min(totals)],
            start=str(min(totals)),
            last=totals[max(totals)],
            end=str(max(totals)),
        )


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[
            MainTable(
                table="sectors",
                split=["area"],
                columns=["capital_sales", "capital_purchases", "output_productivity", "williamson"],
            ),
            MainTable(table="region", sort_by="rca"),
            MainTable(
                table="projection", title="Projected output", pivot="period", columns=["output"]
            ),
        ],
        words=reports.WORDS
        | {
            "area": "area",
            "balanced_growth": "rate of balanced growth",
            "capital.coefficient": "capital coefficient",
            "capital_purchases": "purchases of capital",
            "capital_sales": "sales of capital",
            "capital_share": "capital goods",
            "final_share": "other final uses",
            "flow": "flow",
            "intermediate_share": "intermediate uses",
            "investment": "investment",
            "investment_quotient": "investment quotient",
            "labour_productivity": "labour productivity",
            "nation": "nation",
            "output_productivity": "output per unit of investment",
            "output_to_rest_capital": "output over the rest's investment",
            "rca": "revealed comparative advantage",
            "region_coefficient": "the region's coefficient",
            "region_flow": "the region's flow",
            "rest": "rest of the nation",
            "rest_coefficient": "the rest's coefficient",
            "rest_flow": "the rest's flow",
            "stock": "stock",
            "symmetric_rca": "symmetric advantage",
            "value_added_productivity": "value added per unit of investment",
            "value_added_to_rest_capital": "value added over the rest's investment",
            "williamson": "Williamson index",
        },
        percent=["balanced_growth", "intermediate_share", "capital_share", "final_share"],
        coded=["area", "flows"],
    ),
)
