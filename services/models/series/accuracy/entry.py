"""The catalogue entry of `series.accuracy`."""

from typing import Any

import numpy as np

from schemas.catalogue import Role, TableInfo
from schemas.figures import Lines
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.series import entries
from services.models.series.accuracy.report import REPORT
from services.models.series.accuracy.spec import AccuracySpec

_GROUP = {"group": "A competitor: a value of `by`, a role's name, `all` or `no_change`."}
_HORIZON = {"horizon": "The periods from a forecast's origin to its outcome."}
_FORECASTS = Role(
    description="Forecasts, each with the period that it is for. The table `forecast` of a model "
    "that was repeated over windows has this form.",
    required=False,
    columns={"time": "label", "horizon": "number", "value": "number"},
)


def _example() -> dict[str, Any]:
    main = entries.simulated_economy()
    rate, quarters = np.array(main["columns"]["rate"]), np.array(main["columns"]["quarter"])
    targets, horizons = np.tile(np.arange(40, 120), 4), np.repeat([1, 2, 3, 4], 80)
    values = 4 + 0.7**horizons * (rate[targets - horizons] - 4)
    reverting = vocabulary.inline(time=quarters[targets], horizon=horizons, value=values)
    return {
        "data": {"main": main, "reverting": reverting},
        "spec": {"time": "quarter", "y": "rate", "benchmark": "no_change"},
    }


MODEL = Model(
    name="series.accuracy",
    title="Forecast accuracy",
    description="The errors of competing forecasts by horizon, a no-change benchmark, and "
    "Diebold-Mariano tests. With `repeat` over windows it makes a backtest.",
    spec=AccuracySpec,
    example=_example,
    roles={
        "main": Role(description="The outcomes, with a row for each period."),
        "forecasts": _FORECASTS,
    },
    other_roles=_FORECASTS.model_copy(
        update={"description": "The forecasts of one competitor, which takes the role's name."}
    ),
    summary={
        "n_obs": "The periods that have both a forecast and an outcome.",
        **vocabulary.SAMPLE_DATES,
        "n_forecasts": "The forecasts that were scored.",
    },
    tables={
        "accuracy": TableInfo(
            title="Accuracy by horizon",
            keys=_GROUP | _HORIZON,
            columns={
                "n_obs": "The forecasts scored.",
                "rmse": "The root mean squared error.",
                "mae": "The mean absolute error.",
                "bias": "The mean error: positive if the forecasts were too low.",
            },
        ),
        "diebold_mariano": TableInfo(
            title="Diebold-Mariano tests",
            keys=_GROUP | {"other": "Another competitor."} | _HORIZON,
            columns={
                "n_obs": "n, the periods that both forecast.",
                "statistic": "Negative if `group` has the smaller loss.",
                "p_value": "Two-sided, from the t distribution with n - 1 df.",
            },
        ),
        "errors": TableInfo(
            title="Forecasts and their outcomes",
            keys=_GROUP | _HORIZON | {"time": "The period forecast, as `main` writes it."},
            columns={
                "value": "The forecast.",
                "outcome": "y.",
                "error": "The outcome less the forecast.",
            },
        ),
    },
    report=REPORT,
    figures=[
        Lines(
            title="Accuracy by horizon", table="accuracy", x="horizon", y=["rmse"], series=["group"]
        ),
        Lines(
            title="Errors one period ahead",
            table="errors",
            where={"horizon": [1]},
            x="time",
            y=["error"],
            series=["group"],
            baseline=0,
        ),
    ],
    warnings=vocabulary.warnings("rows_dropped", "bound_outside_data", "test_skipped"),
    conventions=[
        "Each competitor is scored on all its own forecasts, and each pair is tested on the "
        "periods that both have. A time such as `2024-05-03+2` is the second trading day after.",
        "The test has Harvey's correction, as in R's `forecast`. It rejects too often at long "
        "horizons in short records, and too seldom when one model nests the other.",
    ],
    references=[
        "Diebold and Mariano (1995), Comparing predictive accuracy, Journal of Business and "
        "Economic Statistics 13.",
        "Harvey, Leybourne and Newbold (1997), Testing the equality of prediction mean squared "
        "errors, International Journal of Forecasting 13.",
    ],
)
