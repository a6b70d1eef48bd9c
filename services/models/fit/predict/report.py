"""What the report of `fit.predict` says."""

from collections.abc import Iterator

from schemas.layouts import Layout
from schemas.messages import Message
from services.models.core.contract.findings import (
    with_interval,
)
from services.models.core.contract.report import Report, ResultView

_MOST_TOLD = 3


def _subject(view: ResultView) -> Iterator[Message]:
    yield Message(
        "Predictions of {y:label} from a stored fit of {model}.",
        y=view.summary["outcome"],
        model=view.summary["fit_model"],
    )


def _findings(view: ResultView) -> Iterator[Message]:
    summary = view.summary
    if not summary["n_predictions"]:
        yield Message("No row could be predicted.")
    elif "mean_prediction" not in summary:
        yield Message("There are {n} predictions, from several fits.", n=summary["n_predictions"])
    elif summary["n_rows"] <= _MOST_TOLD:
        for row in view.rows("predictions"):
            if row["prediction"] is not None:
                value = with_interval(
                    row, view.spec.confidence, columns=("prediction", "ci_lower", "ci_upper")
                )
                yield Message(
                    "The prediction for row {row} is {value}.", row=row["row"], value=value
                )
    else:
        yield Message(
            "{n} of {total} rows have a prediction, and their mean is {mean}.",
            n=summary["n_predictions"],
            total=summary["n_rows"],
            mean=summary["mean_prediction"],
        )
    if summary.get("rmse") is not None:
        yield Message(
            "Where the outcome is known, it differs from the prediction by {bias} on average, "
            "with a root mean squared error of {rmse}.",
            bias=summary["mean_residual"],
            rmse=summary["rmse"],
        )
    if any(row["std_error"] is not None for row in view.read("predictions")):
        yield Message("The intervals are for the mean outcome. A single outcome varies more.")


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        words={
            "fit_model": "model of the fit",
            "outcome": "outcome",
            "n_predictions": "predictions",
            "mean_prediction": "mean prediction",
            "n_residuals": "known outcomes",
            "mean_residual": "mean residual",
            "rmse": "root mean squared error",
            "prediction": "prediction",
        },
    ),
)
