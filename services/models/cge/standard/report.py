"""What the report of `cge.standard` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.cge import reports
from services.models.cge.specs import BASELINE
from services.models.core.contract.report import Report, ResultView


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
        yield reports.headline(scenario, after["real_gdp"] / before["real_gdp"] - 1, after)
        yield from reports.output_range(view.rows("sectors", scenario=scenario), "sector")
        yield from reports.losers(view.rows("households", scenario=scenario))
    yield from reports.reliability(view)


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
            "composite_price": "buyers' price",
            "composite_price_change_pct": "change in buyers' price",
            "domestic_price": "domestic price",
            "domestic_price_change_pct": "change in domestic price",
            "export_price": "export price",
            "export_price_change_pct": "change in export price",
            "government": "government purchases",
            "government_change_pct": "change in government purchases",
            "government_revenue": "government revenue",
            "import_price": "import price",
            "import_price_change_pct": "change in import price",
            "output_price": "producers' price",
            "output_price_change_pct": "change in producers' price",
            "production_tax_revenue": "revenue from production taxes",
            "tariff_revenue": "revenue from tariffs",
            "utility": "utility",
            "value_added_change_pct": "change in value added",
            "value_added_price": "price of value added",
            "value_added_price_change_pct": "change in the price of value added",
        },
    ),
)
