"""The catalogue entry of `series.disaggregate`."""

from typing import Any

import numpy as np

from schemas.catalogue import Role, TableInfo
from schemas.figures import Lines
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.series import entries
from services.models.series.disaggregate.report import REPORT
from services.models.series.disaggregate.spec import DisaggregateSpec


def _example() -> dict[str, Any]:
    quarters = entries.simulated_economy()["columns"]
    income = np.reshape(quarters["income"], (-1, 4)).sum(axis=1)[:-1]
    return {
        "data": {
            "main": vocabulary.inline(year=1990 + np.arange(len(income)), income=income),
            "indicators": {"columns": {k: quarters[k] for k in ("quarter", "consumption")}},
        },
        "spec": {"time": "year", "y": "income", "indicator_time": "quarter", "x": ["consumption"]},
    }


MODEL = Model(
    name="series.disaggregate",
    title="Temporal disaggregation",
    description="Quarters or months that agree with a yearly series and follow related "
    "indicators, by the methods of Chow and Lin or of Denton.",
    spec=DisaggregateSpec,
    example=_example,
    roles={
        "main": Role(description="A row for each year, or for each quarter that is to be split."),
        "indicators": Role(description="A row for each shorter period.", required=False),
    },
    summary={
        "n_obs": "T, the periods of y.",
        **vocabulary.SAMPLE_DATES,
        "n_periods": "The periods of the result.",
        "rho": "The autocorrelation of Chow-Lin's errors from one short period to the next.",
        "log_likelihood": "Of Chow-Lin's regression.",
    },
    tables={
        "series": TableInfo(
            title="The disaggregated series",
            keys={"time": "From the start of y to the indicators' end."},
            columns={
                "value": "The estimate.",
                "extrapolated": "Whether the period lies after y's last, so that nothing binds it.",
            },
        ),
        "coefficients": vocabulary.COEFFICIENTS,
    },
    report=REPORT,
    figures=[Lines(title="The disaggregated series", table="series", x="time", y=["value"])],
    warnings=vocabulary.warnings(
        "rows_dropped",
        "bound_outside_data",
        "parameter_at_bound",
        "perfect_fit",
        negative_values="y is always positive, but some of the values are negative.",
    ),
    conventions=[
        "Chow-Lin has a constant and stationary AR(1) errors, and its standard errors take rho as "
        "known. Denton is in Cholette's form, without a starting condition.",
        "The values are estimates. A model fitted to them has no more information about y than "
        "the yearly figures hold, so its standard errors will be too small.",
    ],
    references=[
        "Chow and Lin (1971), Best linear unbiased interpolation, distribution, and extrapolation "
        "of time series by related series, Review of Economics and Statistics 53.",
        "Dagum and Cholette (2006), Benchmarking, Temporal Distribution, and Reconciliation "
        "Methods for Time Series, Springer.",
    ],
)
