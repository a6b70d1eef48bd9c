"""The catalogue entry of `series.describe`."""

from schemas.catalogue import TableInfo
from schemas.figures import Bars, HeatMap, Lines
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.series import entries
from services.models.series.describe.report import REPORT
from services.models.series.describe.spec import DescribeSpec
from services.models.series.entries import TIME, VARIABLE

MODEL = Model(
    name="series.describe",
    title="Description of time series",
    description="Moments, tests of normality, autocorrelation and ARCH, correlograms, "
    "correlations, and the business-cycle statistics of Hodrick-Prescott cycles.",
    spec=DescribeSpec,
    example=lambda: entries.example(variables=["log(income)", "log(consumption)"], hp_lambda=1600),
    roles={"main": entries.SERIES},
    summary={"n_variables": "The series described.", "n_obs": "The length of the longest."}
    | vocabulary.SAMPLE_DATES,
    tables={
        "descriptives": vocabulary.extend(
            vocabulary.DESCRIPTIVES,
            columns={"skewness": "m3/m2^1.5.", "excess_kurtosis": "m4/m2^2 - 3."},
        ),
        "variable_tests": vocabulary.extend(entries.TESTS, keys=VARIABLE),
        "autocorrelations": TableInfo(
            title="Correlogram",
            keys=VARIABLE | {"lag": "From 1."},
            columns={
                "acf": "The autocorrelation.",
                "pacf": "The partial autocorrelation.",
                "margin": "The size that both stay below in white noise, at `confidence`.",
            },
        ),
        "correlations": TableInfo(
            title="Correlations",
            keys=VARIABLE | {"other": "Another, or the same."},
            columns={
                "correlation": "Pearson's.",
                "n_obs": "The rows that the pair shares.",
                "p_value": "Of the t test against 0, which assumes independent rows.",
            },
        ),
        "cycles": TableInfo(
            title="Trends and cycles",
            keys=VARIABLE | TIME,
            columns={"trend": "The Hodrick-Prescott trend.", "cycle": "The term less its trend."},
        ),
        "cycle_moments": TableInfo(
            title="Moments of the cycles",
            keys=VARIABLE,
            columns={
                "std_dev": "With divisor n - 1.",
                "relative_std_dev": "Over that of the first variable's cycle.",
                "correlation": "With the first variable's cycle.",
                "autocorrelation": "At lag 1.",
            },
        ),
        "cross_correlations": TableInfo(
            title="Leads and lags of the cycles",
            keys=VARIABLE | {"shift": "s, from -`lags` to `lags`."},
            columns={"correlation": "Of its cycle at t + s with the first variable's at t."},
        ),
    },
    report=REPORT,
    figures=[
        Bars(
            title="Correlogram",
            table="autocorrelations",
            x="lag",
            y=["acf", "pacf"],
            facets=["variable"],
        ),
        HeatMap(
            title="Correlations",
            table="correlations",
            row="variable",
            column="other",
            value="correlation",
        ),
        Lines(
            title="Cycles",
            table="cycles",
            x="time",
            y=["cycle"],
            series=["variable"],
            baseline=0,
            prominence=1,
        ),
    ],
    warnings=vocabulary.warnings(
        "rows_dropped", "test_skipped", "bound_outside_data", "ragged_edge"
    ),
    conventions=[
        entries.SAMPLE + " Each series is trimmed on its own; cycles use the rows that all share.",
        "Skewness and kurtosis are plain moments with divisor n. Stata and EViews print kurtosis "
        "without subtracting 3.",
        "The partial autocorrelations come from the autocorrelations by Durbin and Levinson's "
        "recursion, as in R. Stata's default is by regression.",
        "With e the series less its mean, `ljung_box_squared` is on e^2, `arch_lm` is (n - lags) "
        "R^2 of e^2 on a constant and its lags, and `arch_f` is that regression's F test.",
        "The filter is two-sided and is applied to the term as typed, so write `log(x)` for cycles "
        "in proportions.",
    ],
    references=[
        "Hodrick and Prescott (1997), Postwar U.S. business cycles: an empirical investigation, "
        "Journal of Money, Credit and Banking 29.",
        "Ljung and Box (1978), On a measure of lack of fit in time series models, Biometrika 65.",
    ],
)
