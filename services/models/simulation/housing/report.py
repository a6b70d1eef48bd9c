"""The report of `simulation.housing`."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.report import Report, ResultView
from services.models.simulation import reports


def _subject(result: ResultView) -> Iterator[Message]:
    yield Message(
        "Agent-based simulation of a housing market (districts: {districts}, months: {months}, "
        "{design}).",
        districts=result.summary["n_districts"],
        months=result.spec.periods,
        design=reports.design(result),
    )
    if result.summary["city"] == "synthetic":
        yield Message("The city is the built-in synthetic one, and describes no real place.")


def _findings(result: ResultView) -> Iterator[Message]:
    yield from _prices(result, reports.first_scenario(result))
    yield from reports.differences(result, "final_price_index", Message("the final price index"))
    fits = [row for row in result.rows("fit", measure="price_per_m2") if row["theil"] is not None]
    if fits:
        best = min(fits, key=lambda row: row["theil"])
        yield Message(
            "The best fit to the given prices is that of {scenario:quoted}: Theil's coefficient is "
            "{theil:.3f}, where 0 is perfect and 1 is the worst.",
            scenario=best["scenario"],
            theil=best["theil"],
        )
    yield reports.caveat(result)


def _prices(result: ResultView, scenario: str) -> Iterator[Message]:
    outcomes = {row["measure"]: row for row in result.rows("outcomes", scenario=scenario)}
    index, growth = outcomes["final_price_index"], outcomes["price_growth_pct"]["mean"]
    yield Message(
        "In {scenario:quoted}, simulated house prices end at {index:.2f} times their start, a "
        "nominal change of {growth:pct} a year, and {owners:pct} of households own their home.",
        scenario=scenario,
        index=index["mean"],
        growth=None if growth is None else growth / 100,
        owners=outcomes["final_ownership_rate"]["mean"],
    )
    if result.summary["n_replications"] > 1:
        yield Message(
            "The middle {level:level} of the runs end between {lower:.2f} and {upper:.2f} times "
            "the starting price.",
            level=result.spec.confidence,
            lower=index["lower"],
            upper=index["upper"],
        )


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[
            reports.OUTCOMES,
            reports.DIFFERENCES,
            MainTable(
                table="fit",
                title="Theil's coefficient by scenario",
                columns=["theil"],
                pivot="measure",
            ),
        ],
        words=reports.WORDS
        | {
            "city": "city",
            "synthetic": "synthetic",
            "given": "given",
            "n_districts": "districts",
            "income_mean": "mean monthly income",
            "wealth_mean": "mean wealth",
            "period": "month",
            "district": "district",
            "size": "size class",
            "x": "east-west position",
            "y": "north-south position",
            "distance": "distance from the centre",
            "price_index": "price index",
            "price_per_m2": "price per square metre",
            "sale_price_per_m2": "sale price per square metre",
            "sales": "sales",
            "listings": "unsold listings",
            "bids_per_sale": "bids per sale",
            "households": "households",
            "dwellings": "dwellings",
            "ownership_rate": "ownership rate",
            "investor_share": "investors' share of dwellings",
            "vacancy_rate": "vacancy rate",
            "unhoused": "households outside the market",
            "rent": "monthly rent",
            "unemployment_rate": "unemployment rate",
            "debt": "debt per household",
            "income": "income per household",
            "liquid_wealth": "liquid wealth per household",
            "final_price_index": "final price index",
            "final_ownership_rate": "final ownership rate",
            "final_investor_share": "investors' final share",
            "final_unhoused": "outside the market at the end",
            "final_rent": "final monthly rent",
            "final_debt": "final debt per household",
            "price_growth_pct": "price growth, % a year",
            "mean_sales": "sales a month",
            "theil": "Theil's coefficient",
            "outcomes.theil": "Theil's coefficient of single runs",
            "differences.theil": "Theil's coefficient of single runs",
            "theil_as_printed": "Theil's coefficient, the paper's form",
            "simulated_growth_pct": "simulated growth, %",
            "observed_growth_pct": "given growth, %",
            "growth_pct": "growth, %",
            "yearly_index": "yearly price index",
            "starting_price": "starting price",
            "final_price": "final price",
            "interest_rate_pct": "interest rate, %",
            "income_growth_pct": "income growth, %",
            "unemployment_pct": "unemployment, %",
            "population_growth_pct": "population growth, %",
            "dwelling_growth_pct": "growth of dwellings, %",
            "alternative_return_pct": "return on other assets, %",
        },
        percent=[
            "ownership_rate",
            "investor_share",
            "vacancy_rate",
            "unemployment_rate",
            "final_ownership_rate",
            "final_investor_share",
        ],
        coded=["measure", "variable", "city"],
    ),
)
