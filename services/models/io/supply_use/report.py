"""What the report of `io.supply_use` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.report import Report, ResultView


def _subject(view: ResultView) -> Iterator[Message]:
    yield Message(
        "An input-output table made from the supply and use of {products} products by "
        "{industries} industries, on the assumption of {method:word}.",
        products=view.summary["n_products"],
        industries=view.summary["n_industries"],
        method=view.spec.method,
    )


def _findings(view: ResultView) -> Iterator[Message]:
    sectors = view.rows("sectors")
    largest = max(sectors, key=lambda row: row["output"])
    yield Message(
        "The table has {n} sectors. The largest is {sector:label}, with {share:pct} of all output.",
        n=len(sectors),
        sector=largest["sector"],
        share=largest["output"] / sum(row["output"] for row in sectors),
    )
    if view.summary["n_negative_flows"]:
        yield Message("Some flows are negative, so read the multipliers of this table with care.")
    else:
        yield Message("No flow between sectors is negative.")


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[MainTable(table="sectors")],
        words={
            "n_products": "products",
            "n_industries": "industries",
            "n_negative_flows": "negative flows",
            "inputs": "intermediate inputs",
            "product_technology": "one technology for each product",
            "industry_technology": "one technology for each industry",
            "industry_sales": "one pattern of sales for each industry",
            "product_sales": "one pattern of sales for each product",
        },
    ),
)
