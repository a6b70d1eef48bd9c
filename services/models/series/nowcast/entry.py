"""The catalogue entry of `series.nowcast`."""

from typing import Any

import numpy as np

from schemas.catalogue import Role, TableInfo
from schemas.figures import Bars, Lines
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.series import forecast_reports
from services.models.series.nowcast.report import REPORT
from services.models.series.nowcast.spec import NowcastSpec


def _example() -> dict[str, Any]:
    """Ten years of months. The latest vintage adds one month of two indicators."""
    rng, n = np.random.default_rng(5), 122
    cycle = np.convolve(rng.normal(size=n), 0.7 ** np.arange(20))[:n]
    monthly = np.outer([0.9, 0.7, 0.6, 0.3], cycle) + rng.normal(0.2, 0.6, (4, n))
    gdp = np.convolve(monthly[3], [1, 2, 3, 2, 1])[:n] / 3

    def vintage(length: int) -> dict[str, Any]:
        months = [f"{1393 + t // 12}-{t % 12 + 1:02}" for t in range(length)]
        names = ("industry", "electricity", "freight")
        table = vocabulary.inline(
            month=months, **dict(zip(names, monthly[:3, :length], strict=True))
        )
        table["columns"]["freight"][-1] = None
        table["columns"]["gdp"] = [
            round(float(gdp[t]), 4) if t % 3 == 2 else None for t in range(length)
        ]
        return table

    return {
        "data": {"main": vintage(n), "previous": vintage(n - 1)},
        "spec": {
            "time": "month",
            "variables": ["industry", "electricity", "freight"],
            "quarterly": ["gdp"],
            "y": "gdp",
            "forecast": 2,
            "tolerance": 1e-4,
        },
    }


MODEL = Model(
    name="series.nowcast",
    title="Nowcast",
    description="A dynamic factor model of monthly and quarterly series with a ragged edge, and "
    "the news: which new figure moved the nowcast, and by how much.",
    spec=NowcastSpec,
    example=_example,
    roles={
        "main": Role(description="A row for each month. Any cell may be empty."),
        "previous": Role(
            description="An earlier vintage of `main`, which then supplies the fit. In a schedule, "
            'give the same dataset with `"version": "previous"`.',
            required=False,
        ),
        "parameters": Role(
            description="The table `coefficients` of an earlier result, in place of a fit.",
            required=False,
            columns={"equation": "label", "term": "label", "estimate": "number"},
        ),
    },
    summary={
        "n_obs": "The months of `main` from the first to the last figure.",
        **vocabulary.SAMPLE_DATES,
        "target": "The period after y's last figure.",
        "nowcast": "The expectation of y in that period.",
        "previous_nowcast": "The same from the role `previous`.",
        "revision_impact": "What figures that were changed or withdrawn added to it.",
        "news_impact": "What the new figures added. The three sum to `nowcast`.",
        "log_likelihood": "Of the standardized series of `main`.",
        "converged": "Whether EM reached `tolerance`.",
        "iterations": "Those of EM.",
    },
    tables={
        **forecast_reports.TABLES,
        "news": TableInfo(
            title="What the new figures changed",
            keys={"variable": "A series.", "time": "The month or quarter of a new figure."},
            columns={
                "actual": "The figure.",
                "expected": "Its expectation, given the old figures as they now stand.",
                "weight": "The change in the nowcast for a unit of surprise.",
                "impact": "`weight` times (`actual` - `expected`).",
            },
        ),
        "coefficients": TableInfo(
            title="Coefficients",
            keys={
                "equation": "A standardized series, or a factor.",
                "term": "A loading `factor1`..., `ar1` and `variance` of the series' own error, or "
                "`lag(factor1, j)`...",
            },
            columns={"estimate": "The point estimate."},
        ),
        "factors": TableInfo(
            title="Common factors",
            keys={"factor": "`factor1`, and so on.", "time": "The month."},
            columns={"value": "Its expectation, given all the figures."},
        ),
    },
    report=REPORT,
    figures=[
        forecast_reports.FIGURE,
        Bars(
            title="What the new figures changed",
            table="news",
            x="variable",
            y=["impact"],
            series=["time"],
            stacked=True,
        ),
        Lines(title="Common factors", table="factors", x="time", y=["value"], series=["factor"]),
    ],
    warnings=vocabulary.warnings("rows_dropped", "bound_outside_data", "not_converged"),
    conventions=[
        "The series must be stationary and seasonally adjusted. A quarterly series weights five "
        "months by 1, 2, 3, 2, 1, which suits the growth of a flow. Bands take the parameters as "
        "known.",
        "With `previous`, both vintages are read with its parameters, means and standard "
        "deviations, so that only the data explain the change. `previous_nowcast` is for today's "
        "target, and so differs from the last run's nowcast, which had an older fit.",
    ],
    references=[
        "Bańbura and Modugno (2014), Maximum likelihood estimation of factor models on datasets "
        "with arbitrary pattern of missing data, Journal of Applied Econometrics 29.",
        "Mariano and Murasawa (2003), A new coincident index of business cycles based on monthly "
        "and quarterly series, Journal of Applied Econometrics 18.",
    ],
)
