"""The catalogue entry of `fit.predict`."""

from typing import Any

from schemas.catalogue import Role, TableInfo
from schemas.figures import Lines
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.fit import entries
from services.models.fit.predict.report import REPORT
from services.models.fit.predict.spec import PredictSpec


def _example() -> dict[str, Any]:
    return entries.after_regression("fit.predict", {"start": 2015}, main={"input": "economy"})


MODEL = Model(
    name="fit.predict",
    title="Predictions from a stored fit",
    description="The expected outcome in new rows, from the stored result of any single-equation "
    "regression. Use it for a scenario, for the next period, for fitted values and residuals, or "
    "to judge a model on rows that it has not seen.",
    spec=PredictSpec,
    example=_example,
    report=REPORT,
    roles={
        "fit": entries.FIT,
        "main": Role(description="The new rows, with the columns that the fit's terms name."),
    },
    summary={
        "fit_model": "The model of the stored fit.",
        "outcome": "The term that is predicted.",
        "n_rows": "The new rows from `start` to `end`.",
        "n_predictions": "The predictions that are not null.",
        "mean_prediction": "Their mean.",
        "n_residuals": "The predictions whose outcome is known.",
        "mean_residual": "The mean of their residuals.",
        "rmse": "The root of the mean squared residual.",
    }
    | vocabulary.SAMPLE_DATES,
    tables={
        "predictions": TableInfo(
            title="Predictions",
            keys={
                "equation": "The quantile that is predicted, or the level whose probability is.",
                "row": "The row of the new table, from 1.",
            },
            columns={
                "entity": "The row's entity, if the fit has one.",
                "time": "The row's period, if the fit has one.",
                "prediction": "The expected outcome.",
                "std_error": "The standard error of that mean; null with absorbed effects.",
                **vocabulary.INTERVAL,
                "observed": "The outcome, where the new rows have it.",
                "residual": "`observed` less `prediction`.",
            },
        )
    },
    figures=[
        Lines(
            title="Predictions",
            table="predictions",
            x="row",
            y=["prediction"],
            lower="ci_lower",
            upper="ci_upper",
            series=["equation"],
        )
    ],
    warnings=vocabulary.warnings(
        "rows_dropped",
        "bound_outside_data",
        unknown_level="A dummy or an effect has a level that the fit never saw.",
        undefined_predictions="Some rows lack a value that their prediction needs.",
        terms_recomputed="A term that depends on a whole table was computed from the new one.",
        prediction_not_unique="The fit dropped terms, or its effects are one of many solutions.",
    ),
    conventions=[
        "The prediction is of y as the fit typed it, so a fit of `log(y)` predicts the log. A fit "
        "in first differences, difference GMM included, predicts the change in y. Random effects, "
        "and those of system GMM, stand at their mean of 0.",
        "The interval is for the mean, not for a single outcome. Under a link, as in "
        "`panel.poisson`, it is formed on the linear index and then transformed, so it is not "
        "symmetric.",
        "Lags are read from the new rows. Where these lack a period, lags reach into the last "
        "periods of the fit's own table, which a result keeps for data on a calendar, up to a "
        "million cells. Daily data are not kept. A prediction is never fed back as the next "
        "period's lag.",
        "Dummies and absorbed effects are those of the fit. A row at a level that the fit never "
        "saw, or dropped as a singleton, has no prediction.",
        "The columns that a gravity fit took from its role `countries` must be in the new rows "
        "under the names `origin_c` and `destination_c`.",
        "A spatial model predicts by its reduced form, which needs all entities in each period.",
    ],
    references=["Greene (2018), Econometric Analysis, 8th edition, chapters 4 and 19."],
)
