"""What the report of `cge.national` says."""

from collections.abc import Iterator
from typing import Any

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.cge import reports
from services.models.core.contract.report import Report, ResultView


def _subject(view: ResultView) -> Iterator[Message]:
    yield Message(
        "A computable general equilibrium model with {activities} activities and {commodities} "
        "commodities, calibrated to a social accounting matrix.",
        activities=view.summary["n_activities"],
        commodities=view.summary["n_commodities"],
    )


def _findings(view: ResultView) -> Iterator[Message]:
    when: dict[str, Any] = {}
    if view.spec.dynamics and view.spec.scenarios:
        when["period"] = view.spec.dynamics.periods - 1
        yield Message("The changes are those of the last period, {period}.", period=when["period"])
    for scenario in reports.first_scenarios(view):
        macro = view.rows("macro", scenario=scenario, **when)[0]
        yield reports.headline(scenario, macro["real_gdp_change_pct"] / 100, macro)
        activities = view.rows("activities", scenario=scenario, **when)
        yield from reports.output_range(activities, "activity")
        yield from reports.losers(view.rows("households", scenario=scenario, **when))
    yield from reports.reliability(view)


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[
            MainTable(
                table="macro",
                columns=[
                    *("real_gdp_change_pct", "investment_change_pct", "equivalent_variation"),
                    *("consumer_prices", "exchange_rate", "government_saving"),
                ],
            ),
            MainTable(
                table="households",
                columns=["income", "income_change_pct", "recycled", "equivalent_variation"],
            ),
            MainTable(table="prices", columns=["change"], pivot="scenario"),
        ],
        words=reports.WORDS
        | {
            "n_activities": "activities",
            "n_commodities": "commodities",
            "activity": "activity",
            "commodity": "commodity",
            "prices.sector": "commodity",
            "price_change_pct": "change in price",
            "supply_change_pct": "change in supply",
            "sales_tax": "rate of sales tax",
            "sales_tax_change_pct": "change in the rate of sales tax",
            "sales_tax_revenue": "revenue from sales tax",
            "sales_tax_revenue_change_pct": "change in revenue from sales tax",
            "income_change_pct": "change in income",
            "direct_tax_change_pct": "change in direct tax",
            "saving_change_pct": "change in saving",
            "spending": "spending",
            "spending_change_pct": "change in spending",
            "recycled": "recycled revenue",
            "recycled_change_pct": "change in recycled revenue",
            "equivalent_variation_change_pct": "change in the welfare gain",
            "exchange_rate_change_pct": "change in the exchange rate",
            "consumer_prices_change_pct": "change in consumer prices",
            "gdp": "GDP",
            "gdp_change_pct": "change in GDP",
            "real_gdp_change_pct": "change in real GDP",
            "government_income": "government revenue",
            "government_income_change_pct": "change in government revenue",
            "government_saving_change_pct": "change in government saving",
            "foreign_saving": "foreign saving",
            "foreign_saving_change_pct": "change in foreign saving",
        },
        percent={"change", "sales_tax"},
    ),
)
