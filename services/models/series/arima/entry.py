"""The catalogue entry of `series.arima`."""

from schemas.catalogue import TableInfo
from schemas.figures import Lines
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.series import entries, forecast_reports
from services.models.series import equation_reports as shared
from services.models.series.arima.report import REPORT
from services.models.series.arima.spec import ArimaSpec

_ORDERS = {"ar": "p.", "ma": "q.", "seasonal_ar": "P.", "seasonal_ma": "Q."}
_CRITERIA = shared.LIKELIHOOD | {"aicc": "`aic` + 2k (k + 1)/(T - k - 1). k counts the variance."}

MODEL = Model(
    name="series.arima",
    title="ARIMA",
    description="Seasonal ARIMA with regressors (SARIMAX) by exact maximum likelihood, with "
    "automatic orders, holes in the series, calendar effects, and forecasts in levels too.",
    spec=ArimaSpec,
    example=lambda: entries.example(
        y="100*log(income)", difference=1, deterministic="trend", seasons=1, forecast=8
    ),
    roles={"main": entries.SERIES},
    summary={
        "n_obs": "T, the rows fitted, without holes and the rows that differencing uses up.",
        **vocabulary.SAMPLE_DATES,
        **_ORDERS,
        "difference": "d.",
        "seasonal_difference": "D.",
        "seasons": "The periods in a seasonal cycle.",
        "sigma_error_squared": "The variance of the innovations, by maximum likelihood.",
        **_CRITERIA,
        "converged": "Whether the gradient vanishes and the Hessian is negative.",
    },
    tables={
        "coefficients": vocabulary.COEFFICIENTS.model_copy(
            update={"keys": {"term": "`ar1`, `ma1`, `sar1`, `sma1` and so on, or a regressor."}}
        ),
        **forecast_reports.TABLES,
        "order_selection": TableInfo(
            title="Orders compared",
            keys=_ORDERS,
            columns=_CRITERIA | {"stable": "Whether every root has a modulus of 1.001 or more."},
        ),
        "tests": entries.TESTS,
        "residuals": TableInfo(
            title="Residuals",
            keys=entries.TIME,
            columns={"residual": "The one-step error, scaled to the innovations' variance."},
        ),
    },
    report=REPORT,
    figures=[
        forecast_reports.FIGURE,
        Lines(title="Residuals", table="residuals", x="time", y=["residual"], baseline=0),
    ],
    warnings=vocabulary.warnings(
        "rows_dropped",
        "terms_dropped",
        "bound_outside_data",
        "ragged_edge",
        "test_skipped",
        "not_converged",
        "parameter_at_bound",
        **shared.FEW,
        **shared.AT_MAXIMUM,
    ),
    conventions=[
        "The regressors are differenced with y, so `const` is a mean and not an intercept. MA "
        "terms have a plus sign, as in R. Errors come from the inverse Hessian.",
        "`auto` settles the differences first, and then fits every order. A fit with a root of "
        "modulus below 1.001 is passed over.",
        "Forecast bands take the orders, the coefficients and the future x as known, so they are "
        "somewhat too narrow in short samples.",
        forecast_reports.CALENDAR,
    ],
    references=[
        "Ansley (1979), An algorithm for the exact likelihood of a mixed autoregressive-moving "
        "average process, Biometrika 66.",
        "Gómez, Maravall and Peña (1999), Missing observations in ARIMA models: skipping approach "
        "versus additive outlier approach, Journal of Econometrics 88.",
        "Hyndman and Khandakar (2008), Automatic time series forecasting: the forecast package "
        "for R, Journal of Statistical Software 27.",
    ],
)
