"""The catalogue entry of `series.unit_root`."""

from schemas.catalogue import TableInfo
from schemas.figures import Bars, Lines
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.series import entries
from services.models.series.unit_root.report import REPORT
from services.models.series.unit_root.spec import UnitRootSpec

_SERIES = entries.VARIABLE | {"difference": "0 for the level."}
_TEST = {"test": "A name of `tests`."}
_RESULT = {name: vocabulary.TEST[name] for name in ("statistic", "p_value")}

MODEL = Model(
    name="series.unit_root",
    title="Unit-root tests",
    description="The augmented Dickey-Fuller, Phillips-Perron, KPSS and Zivot-Andrews tests on "
    "each series and its differences, with the order of integration that each test implies.",
    spec=UnitRootSpec,
    example=lambda: entries.example(
        variables=["log(income)", "rate"],
        deterministic={"log(income)": "trend", "rate": "constant"},
    ),
    roles={"main": entries.SERIES},
    summary={"n_variables": "The series tested."} | vocabulary.SAMPLE_DATES,
    tables={
        "unit_root": TableInfo(
            title="Unit-root tests",
            keys=_SERIES | _TEST,
            columns=_RESULT
            | {
                "lags": "Lagged differences; for `pp` and `kpss`, the bandwidth.",
                "n_obs": "The rows of the regression.",
                **{f"critical_{level}": f"The critical value at {level}%." for level in (1, 5, 10)},
                "reject": "Whether the null is rejected at `significance`.",
                "null_hypothesis": vocabulary.TEST["null_hypothesis"],
                "break_time": "For `zivot_andrews`, the last period of the old regime.",
            },
        ),
        "adf_by_lag": TableInfo(
            title="ADF by order",
            keys=_SERIES | {"lags": "0 to `max_lags`, each on every row that it can use."},
            columns=_RESULT,
        ),
        "integration": TableInfo(
            title="Order of integration",
            keys=entries.VARIABLE | _TEST,
            columns={"order": "The first difference judged stationary; null if none was."},
        ),
    },
    report=REPORT,
    figures=[
        Bars(
            title="Statistics and critical values",
            table="unit_root",
            x="variable",
            y=["statistic", "critical_5"],
            facets=["test", "difference"],
        ),
        Lines(
            title="ADF p-values by order",
            table="adf_by_lag",
            x="lags",
            y=["p_value"],
            series=["variable"],
            facets=["difference"],
        ),
    ],
    warnings=vocabulary.warnings("rows_dropped", "test_skipped", "bound_outside_data"),
    conventions=[
        entries.SAMPLE,
        "A criterion compares orders on one sample, and the choice is refitted on every row that "
        "it can use. For `zivot_andrews` it chooses once, in the trend regression without a break.",
        "`adf` and `pp` take asymptotic p-values from MacKinnon (1994), and critical values at the "
        "sample's size from MacKinnon (2010). `reject` follows the p-value, so near the threshold "
        "it can differ from the critical value. EViews' p-values allow for the sample's size.",
        "`pp` and `kpss` use Bartlett weights with a fixed bandwidth; EViews chooses it from the "
        "data. `kpss` reads `none` as `constant`.",
        "The p-values and critical values of `kpss` come from its limit distribution. At 5% that "
        "gives 0.461 and, with a trend, 0.148, where the simulated table has 0.463 and 0.146.",
        "`zivot_andrews` always has a constant and a trend. Its critical values are the authors', "
        "and decide at 1, 5 and 10%; its p-value is read from the simulation in statsmodels.",
    ],
    references=[
        "Kwiatkowski, Phillips, Schmidt and Shin (1992), Testing the null hypothesis of "
        "stationarity against the alternative of a unit root, Journal of Econometrics 54.",
        "MacKinnon (1994), Approximate asymptotic distribution functions for unit-root and "
        "cointegration tests, Journal of Business and Economic Statistics 12.",
        "MacKinnon (2010), Critical values for cointegration tests, Queen's Economics Department "
        "Working Paper 1227.",
        "Phillips and Perron (1988), Testing for a unit root in time series regression, "
        "Biometrika 75.",
        "Zivot and Andrews (1992), Further evidence on the Great Crash, the oil-price shock, and "
        "the unit-root hypothesis, Journal of Business and Economic Statistics 10.",
    ],
)
