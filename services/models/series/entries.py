"""What the entries of the time-series models share."""

from typing import Any

import numpy as np

from schemas.catalogue import Role, TableInfo
from schemas.figures import Figure, History, Lines
from services.models.core.contract import response_vocabulary, vocabulary
from services.models.series import forecast_reports

SERIES = Role(description="A row for each period, in any order if `time` is given.")
VARIABLE = {"variable": "A term of `variables`."}
TIME = {"time": "The period as the data write it, or the row's number from 1."}
EQUATION = {"equation": "The variable explained."}
SAMPLE = (
    "Missing values at either end are trimmed. A missing value or period inside the sample, a "
    "repeated period and a constant series are refused. Daily dates count as consecutive, and a "
    "day on which no variable has a value is passed over as a holiday."
)
CRITERIA = {
    "log_likelihood": "-T/2 (K + K ln 2pi + ln|E'E/T|), for K equations and T rows.",
    "aic_per_obs": "(-2 lnL + 2 k)/T, for k coefficients in all.",
    "bic_per_obs": "The same with ln T in place of 2.",
    "hq_per_obs": "The same with 2 ln ln T.",
}
TESTS = vocabulary.extend(
    vocabulary.TESTS, columns={"reject": "Whether the null is rejected at `significance`."}
)
WALD = {name: vocabulary.TEST[name] for name in ("statistic", "df", "p_value")}

SYSTEM_TABLES = {
    "coefficients": vocabulary.extend(vocabulary.COEFFICIENTS, keys=EQUATION),
    "equations": TableInfo(
        title="Fit of the equations",
        keys=EQUATION,
        columns={
            "r_squared": "About the mean, or about 0 if the equation has no constant.",
            "r_squared_adjusted": "Adjusted for its coefficients.",
            "ssr": "The sum of squared residuals.",
            "sigma_error": "The standard deviation of the error behind the coefficients' errors.",
        }
        | CRITERIA,
    ),
    "lag_selection": TableInfo(
        title="Orders compared",
        keys={"lags": "The order of the unrestricted VAR in levels. All share one sample."},
        columns=CRITERIA | {"fpe": "The final prediction error, |E'E/T| ((T + m)/(T - m))^K."},
    ),
    "tests": TESTS,
    "granger": TableInfo(
        title="Granger causality",
        keys={"cause": "A variable, or `all` the others.", "effect": "The equation."},
        columns=WALD
        | {
            "f_statistic": "The Wald statistic over its df.",
            "df_denominator": "T - m, for m regressors in an equation.",
            "f_p_value": "From the F distribution.",
        },
    ),
    **response_vocabulary.TABLES,
    "forecast": TableInfo(
        title="Forecasts",
        keys=VARIABLE | {"horizon": "Periods after the sample, from 1."},
        columns=vocabulary.FORECAST_TIME
        | {"value": "The forecast.", "std_error": "With the coefficients taken as known."}
        | vocabulary.BAND,
    ),
    "forecast_levels": forecast_reports.LEVELS,
    "history": TableInfo(
        title="The periods before the forecast",
        keys=VARIABLE | TIME,
        columns={"value": "As observed, in the last 24 periods or four times `forecast`."},
    ),
    "seasons": TableInfo(
        title="Seasonal dummies",
        keys={"term": "A dummy. The last season has none."},
        columns={
            "season": "Its quarter, month or half in the data's calendar, from 1. Null if a year "
            "of the data does not have `seasons` periods.",
            "first_time": "The sample's first period in that season, lags included.",
        },
    ),
}
SYSTEM_FIGURES: list[Figure] = [
    vocabulary.IRF_PLOT.model_copy(update={"prominence": 1}),
    response_vocabulary.FEVD_PLOT,
    Lines(
        title="Forecasts",
        table="forecast",
        x="time",
        y=["value"],
        lower="lower",
        upper="upper",
        facets=["variable"],
        history=History(table="history"),
        prominence=2,
    ),
]
SYSTEM_WARNINGS = vocabulary.warnings(
    "rows_dropped",
    "test_skipped",
    "not_converged",
    "unstable_dynamics",
    "bound_outside_data",
    "ragged_edge",
    "bootstrap_draws_failed",
    few_observations="An equation has fewer than 20 degrees of freedom.",
    lags_at_maximum="The criterion chose the highest order that was compared.",
)
SYSTEM_CONVENTIONS = [
    SAMPLE + " `x` may be missing in rows that only supply lags.",
    "Orders are compared on one sample, and the one chosen is refitted on every row that it can "
    "use. The criteria include the likelihood's constant, as in EViews and Stata; R's `vars` "
    "leaves out K (1 + ln 2pi).",
    "Bands are percentiles without bias correction. Each draw resamples rows of the centred "
    "residuals, rebuilds the series from its first rows, and is fitted and identified again at the "
    "same order. They cover less than they claim in short or very persistent series.",
    "A response's horizon 0 is impact, which EViews calls period 1. In `fevd` impact is horizon 1.",
    "`portmanteau` is the adjusted form, `autocorrelation_lm` is Breusch and Godfrey's with zeros "
    "before the sample, `jarque_bera` whitens by the Cholesky factor and so depends on the order "
    "of the variables, and `diagonal_covariance` is T times the sum of squared correlations.",
]
LUTKEPOHL = "Lütkepohl (2005), New Introduction to Multiple Time Series Analysis, Springer."
PESARAN_SHIN = (
    "Pesaran and Shin (1998), Generalized impulse response analysis in linear multivariate models, "
    "Economics Letters 58."
)


def simulated_economy() -> dict[str, Any]:
    """Thirty years of quarters, in which consumption follows income and a rate leans on both."""
    errors = np.random.default_rng(7).normal(size=(120, 3))
    y = np.tile([500.0, 480, 4], (120, 1))
    for t in range(1, len(y)):
        income, consumption, rate = y[t - 1]
        pull = [0.5 - 0.3 * (rate - 4), 0.4 * (income - 20 - consumption), 0.3 * (4 - rate)]
        y[t] = y[t - 1] + pull + errors[t] * [1, 0.5, 0.4] + errors[t, 0] * np.array([0, 0.4, 0.1])
    return vocabulary.inline(
        quarter=[f"{1990 + t // 4}Q{t % 4 + 1}" for t in range(len(y))],
        income=np.exp(y[:, 0] / 100),
        consumption=np.exp(y[:, 1] / 100),
        rate=y[:, 2],
    )


def example(**spec: Any) -> dict[str, Any]:
    """A job on the simulated economy."""
    return {"data": {"main": simulated_economy()}, "spec": {"time": "quarter"} | spec}
