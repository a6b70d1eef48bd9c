"""What the entries and reports of the models that forecast share."""

from collections.abc import Iterator

from schemas.catalogue import TableInfo
from schemas.figures import History, Lines
from schemas.layouts import MainTable
from schemas.messages import Message
from services.models.core.contract import vocabulary
from services.models.core.contract.findings import with_interval
from services.models.core.contract.report import ResultView

_HORIZON = {"horizon": "Periods after the sample, from 1."}
_MOST_TOLD = 3

LEVELS = TableInfo(
    title="Forecasts in levels",
    keys={"variable": "The series inside a logarithm, difference or growth rate."}
    | vocabulary.FORECAST_TIME,
    columns=_HORIZON
    | {"value": "The level that the term's forecast implies. After a logarithm it is the median."}
    | vocabulary.BAND,
)
TABLES = {
    "forecast": TableInfo(
        title="Forecasts",
        keys={"variable": "The term that is forecast."} | vocabulary.FORECAST_TIME,
        columns=_HORIZON
        | {"value": "The forecast.", "std_error": "The standard deviation of its error."}
        | vocabulary.BAND,
    ),
    "forecast_levels": LEVELS,
    "history": TableInfo(
        title="The periods before the forecast",
        keys={"variable": "The term that is forecast.", "time": "The period."},
        columns={"value": "As observed, in the last 24 periods or four times `forecast`."},
    ),
}
FIGURE = Lines(
    title="Forecasts",
    table="forecast",
    x="time",
    y=["value"],
    lower="lower",
    upper="upper",
    facets=["variable"],
    history=History(table="history"),
)
MAIN_TABLES = [
    MainTable(table="forecast", columns=["value", "std_error", "lower", "upper"]),
    MainTable(table="forecast_levels", columns=["value", "lower", "upper"]),
]

CALENDAR = (
    "`nowruz` is the share of 1 to 13 Farvardin that lies in the period, and `ramadan` the share "
    "of Ramadan. `working_days` counts the days that are neither Fridays nor on today's list of "
    "Iran's public holidays. Lunar dates follow the tabular Islamic calendar (civil epoch), which "
    "can differ by a day or two from the months announced in Iran."
)


def findings(view: ResultView, horizon: int) -> Iterator[Message]:
    """The forecasts at one horizon, and the levels that they imply."""
    for table in ("forecast", "forecast_levels"):
        for row in view.rows(table, horizon=horizon)[-_MOST_TOLD:]:
            if row["value"] is not None:
                yield Message(
                    "The forecast of {variable:label} for {time:period} is {value}.",
                    variable=row["variable"],
                    time=str(row.get("time", f"+{horizon}")),
                    value=with_interval(
                        row, view.spec.confidence, columns=("value", "lower", "upper")
                    ),
                )
