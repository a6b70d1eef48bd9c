"""What the report of `cge.two_region` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.cge import reports
from services.models.core.contract.report import Report, ResultView


def _subject(view: ResultView) -> Iterator[Message]:
    yield Message(
        "A computable general equilibrium model of two regions with {n} sectors each, which trade "
        "at a cost of transport. The wage is fixed, and labour is unlimited.",
        n=view.summary["n_sectors"],
    )


def _findings(view: ResultView) -> Iterator[Message]:
    for scenario in reports.first_scenarios(view):
        for row in view.rows("regions", scenario=scenario):
            yield Message(
                "In the scenario {scenario:label}, output in {region:label} changes by "
                "{output:pct}, employment by {jobs:pct}, and households' welfare by the "
                "equivalent of {welfare} in income.",
                scenario=scenario,
                region=row["region"],
                output=_change(row["output_ratio"]),
                jobs=_change(row["employment_ratio"]),
                welfare=row["equivalent_variation"],
            )
    yield from reports.reliability(view)


def _change(ratio: float | None) -> float | None:
    return None if ratio is None else round(ratio - 1, 9)


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[
            MainTable(
                table="regions",
                columns=[
                    "output_change_pct",
                    "employment_ratio",
                    "productivity_ratio",
                    "equivalent_variation",
                ],
            ),
            MainTable(
                table="sectors",
                title="Output, per cent from the baseline",
                split=["region"],
                pivot="scenario",
                columns=["output_change_pct"],
            ),
        ],
        words=reports.WORDS
        | {
            "capital_price": "price of capital",
            "employment": "employment",
            "employment_ratio": "employment (baseline = 1)",
            "firms_ratio": "firms (baseline = 1)",
            "government_income": "government income",
            "household_income": "household income",
            "output_ratio": "output (baseline = 1)",
            "productivity_ratio": "productivity (baseline = 1)",
            "sales": "sales",
            "sales_ratio": "sales (baseline = 1)",
        },
        decimals=dict.fromkeys(
            [
                "employment_ratio",
                "firms_ratio",
                "output_ratio",
                "productivity_ratio",
                "sales_ratio",
            ],
            4,
        ),
    ),
)
