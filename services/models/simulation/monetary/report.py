"""The report of `simulation.monetary`."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.report import Report, ResultView
from services.models.simulation import reports

CAUSES = {
    "no_households": Message("no household was left"),
    "no_consumer_firms": Message("no maker of consumer goods was left"),
    "bank_failure": Message("the bank failed"),
    "runaway_prices": Message("prices ran away"),
}


def _subject(result: ResultView) -> Iterator[Message]:
    yield Message(
        "Agent-based simulation of an economy under loan-rate policy (periods: {periods}, "
        "{design}).",
        periods=result.spec.periods,
        design=reports.design(result),
    )
    yield Message("The economy is synthetic, and its defaults are calibrated to no country.")


def _findings(result: ResultView) -> Iterator[Message]:
    first = reports.first_scenario(result)
    means = {row["measure"]: row["mean"] for row in result.rows("outcomes", scenario=first)}
    yield Message(
        "In {scenario:quoted}, simulated growth averages {growth:pct} a period, inflation "
        "{inflation:pct} and unemployment {unemployment:pct}. The Gini coefficient of wealth "
        "averages {gini:.3f}.",
        scenario=first,
        growth=means["mean_growth"],
        inflation=means["mean_inflation"],
        unemployment=means["mean_unemployment_rate"],
        gini=means["mean_wealth_gini"],
    )
    failures, inequality = Message("the number of failed firms"), Message("the Gini of wealth")
    yield from reports.differences(result, "total_failures", failures, most=2)
    yield from reports.differences(result, "mean_wealth_gini", inequality, most=2)
    worst = max(result.rows("collapse"), key=lambda row: row["probability"])
    if worst["probability"]:
        yield Message(
            "Collapse is commonest in {scenario:quoted}: {share:pct} of its runs, most often "
            "because {cause}.",
            scenario=worst["scenario"],
            share=worst["probability"],
            cause=CAUSES[worst["cause"]],
        )
    else:
        yield Message("The economy collapsed in no run.")
    yield reports.caveat(result)


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[reports.OUTCOMES, reports.DIFFERENCES, MainTable(table="fit")],
        words=reports.WORDS
        | {
            "n_collapsed": "runs that collapsed",
            "probability": "share of runs",
            "median_period": "median period",
            "collapse.cause": "commonest cause",
            "no_households": "no households left",
            "no_consumer_firms": "no consumer-goods firms left",
            "bank_failure": "bank failure",
            "runaway_prices": "runaway prices",
            "loan_rate": "loan rate",
            "wealth_gini": "Gini of wealth",
            "income_gini": "Gini of income",
            "growth": "growth",
            "price_index": "price index",
            "inflation": "inflation",
            "wage": "wage",
            "unemployment_rate": "unemployment rate",
            "liquidity": "liquidity",
            "credit": "new loans",
            "debt": "firms' debt",
            "money_issued": "money issued",
            "failures": "failed firms",
            "household_exits": "households that left",
            "households": "households",
            "rich_households": "rich households",
            "consumer_firms": "consumer-goods firms",
            "capital_firms": "capital-goods firms",
            "collapsed": "collapsed runs",
            "mean_growth": "mean growth",
            "mean_inflation": "mean inflation",
            "mean_unemployment_rate": "mean unemployment rate",
            "mean_wealth_gini": "mean Gini of wealth",
            "mean_income_gini": "mean Gini of income",
            "total_failures": "failed firms in all",
            "total_household_exits": "households that left in all",
            "final_wealth_gini": "final Gini of wealth",
            "final_output": "final output",
            "final_price_index": "final price index",
            "final_money_issued": "money issued by the end",
            "final_households": "households at the end",
            "final_rich_households": "rich households at the end",
            "final_consumer_firms": "consumer-goods firms at the end",
            "final_capital_firms": "capital-goods firms at the end",
        },
        percent=[
            "loan_rate",
            "growth",
            "inflation",
            "unemployment_rate",
            "collapsed",
            "mean_growth",
            "mean_inflation",
            "mean_unemployment_rate",
            "probability",
            "collapse.std_error",
        ],
        coded=["measure", "variable", "cause"],
    ),
)
