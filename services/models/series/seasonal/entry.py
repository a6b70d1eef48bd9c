"""The catalogue entry of `series.seasonal`."""

from typing import Any

import numpy as np

from schemas.catalogue import TableInfo
from schemas.figures import Lines
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.series import entries, forecast_reports
from services.models.series import equation_reports as shared
from services.models.series.seasonal.report import REPORT
from services.models.series.seasonal.spec import SeasonalSpec


def _example() -> dict[str, Any]:
    t, rng = np.arange(96), np.random.default_rng(3)
    pattern = np.array([-18, 2, 4, 1, 2, 6, 3, 0, -1, -2, 0, 9]) / 100
    sales = 100 * np.exp(np.cumsum(rng.normal(0.004, 0.008, len(t))) + pattern[t % 12])
    months = [f"{1395 + i // 12}-{i % 12 + 1:02}" for i in t]
    return {
        "data": {"main": vocabulary.inline(month=months, sales=sales)},
        "spec": {"time": "month", "y": "sales", "mode": "multiplicative"},
    }


MODEL = Model(
    name="series.seasonal",
    title="Seasonal adjustment",
    description="Trend, seasonal and irregular parts by STL or X-11, after removing the effects of "
    "Nowruz, Ramadan and working days if asked.",
    spec=SeasonalSpec,
    example=_example,
    roles={"main": entries.SERIES},
    summary={
        **shared.SUMMARY,
        "seasons": "The periods in a seasonal cycle.",
        "seasonal_strength": "max(0, 1 - var(irregular)/var(seasonal + irregular)), in logs if "
        "the parts multiply.",
    },
    tables={
        "components": TableInfo(
            title="Components",
            keys=entries.TIME,
            columns={
                "value": "y.",
                "trend": "The trend and cycle.",
                "seasonal": "The seasonal part, or factor.",
                "irregular": "What is left.",
                "calendar": "The calendar's part, beyond its usual size in that season.",
                "adjusted": "y without the seasonal and calendar parts.",
            },
        ),
        "coefficients": vocabulary.COEFFICIENTS.model_copy(
            update={
                "title": "Calendar effects",
                "keys": {"term": "An effect of `calendar` on y, or on log y if parts multiply."},
            }
        ),
    },
    report=REPORT,
    figures=[
        Lines(
            title="The series and its adjustment",
            table="components",
            x="time",
            y=["value", "adjusted", "trend"],
        ),
        Lines(title="Seasonal part", table="components", x="time", y=["seasonal"]),
    ],
    warnings=vocabulary.warnings(
        "rows_dropped", "bound_outside_data", "terms_dropped", "not_converged"
    ),
    conventions=[
        entries.SAMPLE,
        "STL runs on log y if the parts multiply. X-11 uses the Census program's default filters "
        "after a year of forecasts by the airline model, with no outlier terms.",
        "The filters look both ways, so new data revise the last adjusted values. A backtest on "
        "an adjusted series has therefore seen a little of its future.",
        forecast_reports.CALENDAR,
    ],
    references=[
        "Cleveland, Cleveland, McRae and Terpenning (1990), STL: a seasonal-trend decomposition "
        "procedure based on loess, Journal of Official Statistics 6.",
        "Ladiray and Quenneville (2001), Seasonal Adjustment with the X-11 Method, Springer.",
    ],
)
