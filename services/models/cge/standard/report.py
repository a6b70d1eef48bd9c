"""What the report of `cge.standard` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.cge import reports
from services.models.cge.specs import BASELINE
from services.models.core.contract.rankings import ranked
from services.models.core.contract.report import Report, ResultView, Row


def _subject(view: ResultView) -> Iterator[Message]:
    yield Message(
        "A computable general equilibrium model of a small open economy with {n} sectors, "
        "calibrated to a social accounting matrix. Factors are fully employed.",
        n=view.summary["n_sectors"],
    )


def _findings(view: ResultView) -> Iterator[Message]:
    before = view.rows("macro", scenario=BASELINE)[0]
    for scenario in reports.first_scenarios(view):
        after = view.rows("macro", scenario=scenario)[0]
        yield Message(
            "In the scenario {scenario:label}, real GDP changes by {gdp:pct}, and households' "
            "welfare by the equivalent of {welfare} in income.",
            scenario=scenario,
            gdp=round(after["real_gdp"] / before["real_gdp"] - 1, 9),
            welfare=after["equivalent_variation"],
        )
        yield from _sectors(view.rows("sectors", scenario=scenario))
        yield from _losers(view.rows("households", scenario=scenario))
    yield from reports.reliability(view)


def _sectors(rows: list[Row]) -> Iterator[Message]:
    moved = ranked(rows, "output_change_pct")
    if moved and moved[0]["output_change_pct"] - moved[-1]["output_change_pct"] > 1e-6:
        yield Message(
            "The change in output ranges from {lowest:pct} in {last:label} to {highest:pct} in "
            "{first:label}.",
            lowest=moved[-1]["output_change_pct"] / 100,
            last=moved[-1]["sector"],
            highest=moved[0]["output_change_pct"] / 100,
            first=moved[0]["sector"],
        )


def _losers(rows: list[Row]) -> Iterator[Message]:
    known = ranked(rows, "equivalent_variation")
    losers = [x["household"] for x in known if x["equivalent_variation"] < -1e-9 * x["income"]]
    if 0 < len(losers) < len(known):
        yield Message("Only these households lose: {households:label}.", households=losers)


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[
            MainTable(
                table="macro",
                columns=[
                    *("real_gdp", "equivalent_variation", "consumer_prices", "exchange_rate"),
                    *("government_revenue", "government_saving"),
                ],
            ),
            MainTable(
                table="sectors",
                split=["scenario"],
                columns=[
                    *("output", "output_change_pct", "exports_change_pct", "imports_change_pct"),
                    *("consumption_change_pct", "composite_price_change_pct"),
                ],
            ),
            MainTable(table="households", columns=["income", "equivalent_variation"]),
        ],
        words=reports.WORDS
        | {
            "composite": "supply to the home market",
            "composite_change_pct": "change in supply to the home market",
            "composite_price": "buyers' price",
            "composite_price_change_pct": "change in buyers' price",
            "consumer_prices": "consumer prices",
            "consumption": "consumption",
            "consumption_change_pct": "change in consumption",
            "direct_tax": "direct tax",
            "domestic_price": "domestic price",
            "domestic_price_change_pct": "change in domestic price",
            "domestic_sales": "domestic sales",
            "domestic_sales_change_pct": "change in domestic sales",
            "exchange_rate": "exchange rate",
            "export_price": "export price",
            "export_price_change_pct": "change in export price",
            "exports_change_pct": "change in exports",
            "government": "government purchases",
            "government_change_pct": "change in government purchases",
            "government_revenue": "government revenue",
            "government_saving": "government saving",
            "household": "household",
            "import_price": "import price",
            "import_price_change_pct": "change in import price",
            "imports_change_pct": "change in imports",
            "income": "income",
            "investment": "investment",
            "investment_change_pct": "change in investment",
            "output_price": "producers' price",
            "output_price_change_pct": "change in producers' price",
            "production_tax_revenue": "revenue from production taxes",
            "real_gdp": "real GDP",
            "saving": "saving",
            "supply": "supply",
            "tariff_revenue": "revenue from tariffs",
            "utility": "utility",
            "value_added_change_pct": "change in value added",
            "value_added_price": "price of value added",
            "value_added_price_change_pct": "change in the price of value added",
        },
    ),
)
