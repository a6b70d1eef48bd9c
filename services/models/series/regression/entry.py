"""The catalogue entry of `series.regression`."""

from schemas.catalogue import TableInfo
from schemas.figures import Lines, Markers
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.series import entries
from services.models.series import equation_reports as shared
from services.models.series.regression.report import REPORT
from services.models.series.regression.spec import SeriesRegressionSpec

MODEL = Model(
    name="series.regression",
    title="Time-series regression",
    description="Least squares with Newey-West errors, the usual diagnostics and Bai-Perron "
    "breaks, and the cointegrating regressions FMOLS and DOLS with the Engle-Granger test.",
    spec=SeriesRegressionSpec,
    example=lambda: entries.example(
        y="100*diff(log(consumption))",
        x=["100*diff(log(income))", "lag(rate, 1)"],
        covariance="newey_west",
        breaks="bic",
    ),
    roles={"main": entries.SERIES},
    summary={
        **shared.SUMMARY,
        **shared.LEAST_SQUARES,
        **shared.LIKELIHOOD,
        "bandwidth": "The lags in the long-run variance, where there is one.",
        "n_breaks": "The breaks that were dated.",
    },
    tables={
        "coefficients": vocabulary.COEFFICIENTS,
        "tests": entries.TESTS,
        "cusum": TableInfo(
            title="CUSUM of the recursive residuals",
            keys=entries.TIME,
            columns={
                "value": "W, their scaled running sum.",
                "lower": "The lower boundary at `significance`.",
                "upper": "The upper one.",
            },
        ),
        "break_selection": TableInfo(
            title="Numbers of breaks compared",
            keys={"n_breaks": "From 0."},
            columns={
                "ssr": "The least sum of squared residuals.",
                "bic": "-2 lnL + (k + 1)(n_breaks + 1) ln T.",
            },
        ),
        "breaks": TableInfo(
            title="Breaks",
            keys={"break": "From 1, in order of time."},
            columns={"time": "The last period of the old regime."},
        ),
        "regime_coefficients": vocabulary.extend(
            vocabulary.COEFFICIENTS, keys={"regime": "From 1, in order of time."}
        ).model_copy(update={"title": "Coefficients in each regime"}),
        "series": TableInfo(
            title="Fitted series",
            keys=entries.TIME,
            columns={
                "value": "y.",
                "fitted": "What `coefficients` give.",
                "residual": "Their difference.",
            },
        ),
    },
    report=REPORT,
    figures=[
        Lines(
            title="Observed and fitted values",
            table="series",
            x="time",
            y=["value", "fitted"],
            markers=[Markers(table="breaks", x="time", label="Break")],
        ),
        Lines(
            title="CUSUM of the recursive residuals",
            table="cusum",
            x="time",
            y=["value"],
            lower="lower",
            upper="upper",
            baseline=0,
        ),
        vocabulary.COEFFICIENT_PLOT,
    ],
    warnings=vocabulary.warnings(
        "rows_dropped",
        "bound_outside_data",
        "ragged_edge",
        "test_skipped",
        "perfect_fit",
        **shared.FEW,
    ),
    conventions=[
        entries.SAMPLE,
        "Long-run variances weight lag j by 1 - j/(`bandwidth` + 1), without prewhitening. The "
        "diagnostic tests assume classical errors, whatever `covariance` is.",
        "At a break every coefficient changes. Each regime is fitted by itself, and its errors "
        "take the dates as known.",
        "FMOLS and DOLS treat every x as I(1), use the normal distribution, and make no "
        "correction for degrees of freedom. The leads of DOLS never pass `end`.",
    ],
    references=[
        "Bai and Perron (2003), Computation and analysis of multiple structural change models, "
        "Journal of Applied Econometrics 18.",
        "Brown, Durbin and Evans (1975), Techniques for testing the constancy of regression "
        "relationships over time, Journal of the Royal Statistical Society B 37.",
        "Phillips and Hansen (1990), Statistical inference in instrumental variables regression "
        "with I(1) processes, Review of Economic Studies 57.",
        "Stock and Watson (1993), A simple estimator of cointegrating vectors in higher order "
        "integrated systems, Econometrica 61.",
    ],
)
